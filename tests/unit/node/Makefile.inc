UNIT_TESTS += tests/test_node
tests_test_node_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_node_LDADD = $(TEST_LDADD)
tests_test_node_SOURCES = \
	tests/unit/node/test_grants.c \
	tests/unit/node/test_http.c \
	tests/unit/node/test_reentry.c \
	tests/unit/node/test_routes.c \
	tests/unit/node/test_setup.c \
	tests/unit/node/test_sms.c \
	tests/unit/node/test_time.c \
	tests/unit/node/test_timers.c \
	tests/unit/node/test_url.c

UNIT_TESTS += tests/test_transactions
tests_test_transactions_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_transactions_LDADD = $(TEST_LDADD)
tests_test_transactions_SOURCES = \
	tests/unit/node/sip/sip_user.c tests/unit/node/sip/sip_user.h \
	tests/unit/node/sip/test_client_transactions.c \
	tests/unit/node/sip/test_server_transactions.c \
	tests/unit/node/sip/test_sip_strain.c \
	tests/unit/node/sip/test_streams.c \
	tests/unit/node/sip/test_transport.c
