UNIT_TESTS += tests/test_base
tests_test_base_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_base_LDADD = $(TEST_LDADD)
tests_test_base_SOURCES = \
	tests/unit/base/test_error.c
