PROGRAM_TESTS = \
	tests/programs/demo.sh \
	tests/programs/demo_communes.sh \
	tests/programs/ecrf_communes.sh \
	tests/programs/ecrf_connections.sh \
	tests/programs/ecrf_drain.sh \
	tests/programs/ecrf_http.sh \
	tests/programs/ecrf_options.sh \
	tests/programs/ecrf_parent.sh \
	tests/programs/ecrf_reload.sh \
	tests/programs/ecrf_tls.sh \
	tests/programs/own_stack.sh
EXTRA_DIST += $(PROGRAM_TESTS) tests/support/certificates.sh tests/support/check.sh \
	tests/support/ecrf.sh tests/support/server.sh

if EXAMPLES
TESTS += $(PROGRAM_TESTS)

check_PROGRAMS += tests/programs/canned_server tests/programs/two_listeners
tests_programs_canned_server_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
tests_programs_two_listeners_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
tests_programs_two_listeners_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
tests_programs_two_listeners_LDADD = $(EXAMPLE_LDADD)
endif
