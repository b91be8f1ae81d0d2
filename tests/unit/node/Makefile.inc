UNIT_TESTS += tests/test_node
tests_test_node_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_node_LDADD = $(TEST_LDADD)
tests_test_node_SOURCES = \
	tests/unit/node/test_http.c \
	tests/unit/node/test_reentry.c \
	tests/unit/node/test_routes.c \
	tests/unit/node/test_setup.c \
	tests/unit/node/test_sms.c \
	tests/unit/node/test_time.c \
	tests/unit/node/test_timers.c \
	tests/unit/node/test_url.c
