UNIT_TESTS += tests/test_client
tests_test_client_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_client_LDADD = $(TEST_LDADD)
tests_test_client_SOURCES = \
	tests/unit/client/test_cache.c \
	tests/unit/client/test_queries.c \
	tests/unit/client/test_redirects.c
