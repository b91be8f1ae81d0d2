UNIT_TESTS += tests/test_client
tests_test_client_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_client_LDADD = $(TEST_LDADD)
tests_test_client_SOURCES = \
	tests/unit/client/locator.c \
	tests/unit/client/locator.h \
	tests/unit/client/test_cache.c \
	tests/unit/client/test_held_answers.c \
	tests/unit/client/test_held_queries.c \
	tests/unit/client/test_held_redirects.c \
	tests/unit/client/test_queries.c \
	tests/unit/client/test_redirects.c
