# The benchmark `scaling` uses these too.
GROWTH_SOURCES = \
	tests/limits/bare_host.c tests/limits/bare_host.h \
	tests/limits/growth.h tests/limits/growth_messages.c tests/limits/growth_state.c \
	tests/limits/meter.c tests/limits/meter.h

if HAVE_CHECK
UNIT_TESTS += tests/test_limits
tests_test_limits_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_limits_LDADD = $(TEST_LDADD)
tests_test_limits_SOURCES = $(GROWTH_SOURCES) \
	tests/limits/caps.c tests/limits/caps.h \
	tests/limits/test_floods.c \
	tests/limits/test_growth.c \
	tests/limits/test_sizes.c
endif

EXTRA_DIST += tests/limits/programs.sh
if EXAMPLES
TESTS += tests/limits/programs.sh
endif
