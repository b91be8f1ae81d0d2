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
	tests/unit/client/test_redirects.c \
	tests/unit/client/test_registration.c

UNIT_TESTS += tests/test_router
tests_test_router_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_router_LDADD = $(TEST_LDADD)
tests_test_router_SOURCES = \
	tests/unit/client/router/calls.c \
	tests/unit/client/router/calls.h \
	tests/unit/client/router/test_boundaries.c \
	tests/unit/client/router/test_communes.c \
	tests/unit/client/router/test_lifetime.c \
	tests/unit/client/router/test_locating.c \
	tests/unit/client/router/test_mapping.c \
	tests/unit/client/router/test_subscriptions.c \
	tests/unit/client/router/test_targets.c

UNIT_TESTS += tests/test_subscriptions
tests_test_subscriptions_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_subscriptions_LDADD = $(TEST_LDADD)
tests_test_subscriptions_SOURCES = \
	tests/unit/client/subscriber/listener.c \
	tests/unit/client/subscriber/listener.h \
	tests/unit/client/subscriber/test_ending.c \
	tests/unit/client/subscriber/test_following.c \
	tests/unit/node/sip/test_notifier.c \
	tests/unit/node/sip/test_publisher.c

UNIT_TESTS += tests/test_proxy
tests_test_proxy_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_proxy_LDADD = $(TEST_LDADD)
tests_test_proxy_SOURCES = \
	tests/unit/client/proxy/bench.c \
	tests/unit/client/proxy/bench.h \
	tests/unit/client/proxy/test_failover.c \
	tests/unit/client/proxy/test_in_calls.c \
	tests/unit/client/proxy/test_new_requests.c
