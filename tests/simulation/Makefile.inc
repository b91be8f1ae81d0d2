check_PROGRAMS += tests/simulation/simulate
tests_simulation_simulate_CPPFLAGS = $(AM_CPPFLAGS) -D_XOPEN_SOURCE=700
tests_simulation_simulate_LDADD = lib/libcore.la
tests_simulation_simulate_SOURCES = \
	tests/simulation/apps.c \
	tests/simulation/http_links.c \
	tests/simulation/invariants.c \
	tests/simulation/main.c \
	tests/simulation/map.c \
	tests/simulation/phones.c \
	tests/simulation/psaps.c \
	tests/simulation/servers.c \
	tests/simulation/simulation.h \
	tests/simulation/sip_links.c \
	tests/simulation/site.c \
	tests/simulation/world.c

TESTS += tests/simulation/simulation.sh
EXTRA_DIST += tests/simulation/simulation.sh tests/simulation/planted_bugs.sh

CALLS = 50000
SEED = 1

.PHONY: simulate simulate-bugs
simulate: tests/simulation/simulate$(EXEEXT)
	@tests/simulation/simulate$(EXEEXT) --calls $(CALLS) --seed $(SEED)

simulate-bugs: tests/simulation/simulate$(EXEEXT)
	@$(TEST_ENV) bash $(srcdir)/tests/simulation/planted_bugs.sh \
		'$(DEPS_CFLAGS)' '$(DEPS_LIBS) $(LIBM)' $(tests_simulation_simulate_OBJECTS)
