# A further benchmark is one source file with a BENCHMARK() in it, and its line in the list.
EXTRA_PROGRAMS += tests/bench/bench
CLEANFILES += tests/bench/bench$(EXEEXT)
tests_bench_bench_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/tests -I$(top_srcdir)/lib \
	-D_XOPEN_SOURCE=700 $(DEPS_CFLAGS)
tests_bench_bench_CFLAGS = $(AM_CFLAGS) -pthread
tests_bench_bench_LDADD = lib/libcore.la $(DEPS_LIBS) -lz $(LIBM)
tests_bench_bench_SOURCES = \
	tests/bench/aml.c \
	tests/bench/bench.c tests/bench/bench.h \
	tests/bench/calls.c \
	tests/bench/ecrf.c \
	tests/bench/ecrf_areas.c \
	tests/bench/ecrf_rig.c tests/bench/ecrf_rig.h \
	tests/bench/ecrf_threads.c \
	tests/bench/geos_router.c tests/bench/geos_router.h \
	tests/bench/lis.c \
	tests/bench/open_calls.c \
	tests/bench/pidf.c \
	tests/bench/postgis.c \
	tests/bench/scaling.c $(GROWTH_SOURCES) \
	tests/support/routing_cases.c tests/support/routing_cases.h

EXTRA_DIST += tests/bench/calls.sh tests/bench/lis_redis.sh
EXTRA_DIST += tests/bench/kamailio.cfg tests/bench/kamailio.sh tests/bench/sipp_quick_psap.xml \
	tests/bench/sipp_timed_caller.xml

.PHONY: bench
bench: $(bin_PROGRAMS) tests/bench/bench$(EXEEXT)
	@$(TEST_ENV) tests/bench/bench$(EXEEXT) $(BENCHMARKS)

EXTRA_DIST += tests/bench/postgis_cluster.sh
if HAVE_LIBPQ
LIBPQ_CPPFLAGS = -DHAVE_LIBPQ $(LIBPQ_CFLAGS)
tests_bench_bench_CPPFLAGS += $(LIBPQ_CPPFLAGS)
tests_bench_bench_LDADD += $(LIBPQ_LIBS)
endif

if HAVE_SIP_PARSERS
tests_bench_bench_CPPFLAGS += $(SIP_PARSERS_CFLAGS)
tests_bench_bench_LDADD += $(SIP_PARSERS_LIBS)
tests_bench_bench_SOURCES += tests/bench/sip_parse.c
endif
