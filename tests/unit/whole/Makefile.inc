UNIT_TESTS += tests/test_whole
tests_test_whole_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_whole_LDADD = $(TEST_LDADD)
tests_test_whole_SOURCES = \
	tests/unit/whole/country.c tests/unit/whole/country.h \
	tests/unit/whole/injection.c tests/unit/whole/injection.h \
	tests/unit/whole/test_abi_rules.c \
	tests/unit/whole/test_dependencies.c \
	tests/unit/whole/test_every_format.c \
	tests/unit/whole/test_host_strings.c \
	tests/unit/whole/test_peer_strings.c \
	tests/unit/whole/test_validator.c \
	tests/unit/whole/test_whole_call.c
