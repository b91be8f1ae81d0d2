PROGRAM_TESTS = \
	tests/programs/bcf.sh \
	tests/programs/demo.sh \
	tests/programs/demo_communes.sh \
	tests/programs/ecrf_communes.sh \
	tests/programs/ecrf_connections.sh \
	tests/programs/ecrf_drain.sh \
	tests/programs/ecrf_http.sh \
	tests/programs/ecrf_options.sh \
	tests/programs/ecrf_parent.sh \
	tests/programs/ecrf_reload.sh \
	tests/programs/ecrf_threads.sh \
	tests/programs/ecrf_tls.sh \
	tests/programs/esrp.sh \
	tests/programs/esrp_options.sh \
	tests/programs/handset.sh \
	tests/programs/handset_options.sh \
	tests/programs/lis_http.sh \
	tests/programs/lis_listeners.sh \
	tests/programs/lis_locations.sh \
	tests/programs/lis_options.sh \
	tests/programs/minimal.sh \
	tests/programs/pemea.sh \
	tests/programs/pemea_config.sh \
	tests/programs/one_line.sh \
	tests/programs/psap.sh \
	tests/programs/psap_options.sh \
	tests/programs/sip_client_tls.sh \
	tests/programs/sip_listener.sh
EXTRA_DIST += $(PROGRAM_TESTS) tests/support/certificates.sh tests/support/check.sh \
	tests/support/command_line.sh tests/support/ecrf.sh tests/support/lis.sh tests/support/server.sh \
	tests/support/library.sh tests/support/psap.sh tests/support/sip.sh

if EXAMPLES
TESTS += $(PROGRAM_TESTS)

check_PROGRAMS += tests/programs/canned_server
tests_programs_canned_server_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
endif
