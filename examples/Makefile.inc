if EXAMPLES
EXAMPLE_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/examples -D_POSIX_C_SOURCE=200809L \
	$(EXAMPLES_CFLAGS)

noinst_LTLIBRARIES += examples/libcommon.la
examples_libcommon_la_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_libcommon_la_LIBADD = $(LIBM)
examples_libcommon_la_SOURCES = \
	examples/common/boundary_options.c examples/common/boundary_options.h \
	examples/common/files.c examples/common/files.h \
	examples/common/identity.c examples/common/identity.h \
	examples/common/json.c examples/common/json.h \
	examples/common/log.c examples/common/log.h \
	examples/common/measures.c examples/common/measures.h \
	examples/common/options.c examples/common/options.h

noinst_LTLIBRARIES += examples/libhost.la
examples_libhost_la_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_libhost_la_CFLAGS = $(AM_CFLAGS) -pthread
examples_libhost_la_SOURCES = \
	examples/host/address.c examples/host/address.h \
	examples/host/connection.c examples/host/connection.h \
	examples/host/console.c examples/host/console.h \
	examples/host/delayed.c \
	examples/host/dialler.c examples/host/dialler.h \
	examples/host/event_line.c examples/host/event_line.h \
	examples/host/host.c examples/host/host.h \
	examples/host/http_client.c examples/host/http_client.h \
	examples/host/http_server.c examples/host/http_server.h \
	examples/host/listener.c examples/host/listener.h \
	examples/host/media_ports.c examples/host/media_ports.h \
	examples/host/metrics.c examples/host/metrics.h \
	examples/host/options.c examples/host/options.h \
	examples/host/reload.c examples/host/reload.h \
	examples/host/resolver.c examples/host/resolver.h \
	examples/host/service.c examples/host/service.h \
	examples/host/sip.c examples/host/sip.h \
	examples/host/sip_options.c examples/host/sip_options.h \
	examples/host/sip_streams.c examples/host/sip_streams.h \
	examples/host/sip_udp.c examples/host/sip_udp.h \
	examples/host/sockets.c examples/host/sockets.h \
	examples/host/tls.c examples/host/tls.h \
	examples/host/transfer.c examples/host/transfer.h \
	examples/host/workers.c examples/host/workers.h \
	examples/host/internal.h

# For every program. -static takes libng112.a, so that the file in the build folder is the program
# itself and not libtool's wrapper script.
EXAMPLE_LINK_FLAGS = -static -pthread
EXAMPLE_LDADD = examples/libhost.la examples/libcommon.la lib/libng112.la $(EXAMPLES_LIBS)

bin_PROGRAMS += examples/ng112-ecrf
examples_ng112_ecrf_SOURCES = examples/ecrf/main.c
examples_ng112_ecrf_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_ecrf_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_ecrf_LDADD = $(EXAMPLE_LDADD)

# These need only the library.
noinst_PROGRAMS += examples/minimal/aml-to-pidf
examples_minimal_aml_to_pidf_SOURCES = examples/minimal/aml_to_pidf.c
examples_minimal_aml_to_pidf_CPPFLAGS = $(AM_CPPFLAGS) -D_DEFAULT_SOURCE
examples_minimal_aml_to_pidf_LDFLAGS = -static
examples_minimal_aml_to_pidf_LDADD = lib/libng112.la
noinst_PROGRAMS += examples/minimal/route
examples_minimal_route_SOURCES = examples/minimal/route.c
examples_minimal_route_CPPFLAGS = $(AM_CPPFLAGS) -D_DEFAULT_SOURCE
examples_minimal_route_LDFLAGS = -static
examples_minimal_route_LDADD = lib/libng112.la
noinst_PROGRAMS += examples/minimal/psap
examples_minimal_psap_SOURCES = examples/minimal/psap.c
examples_minimal_psap_CPPFLAGS = $(AM_CPPFLAGS) -D_DEFAULT_SOURCE
examples_minimal_psap_LDFLAGS = -static
examples_minimal_psap_LDADD = lib/libng112.la

bin_PROGRAMS += examples/ng112-lis
examples_ng112_lis_SOURCES = \
	examples/lis/locations.c examples/lis/locations.h \
	examples/lis/main.c \
	examples/lis/redis_options.c examples/lis/redis_options.h \
	examples/lis/redis_store.h \
	examples/lis/trial.c examples/lis/trial.h
examples_ng112_lis_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_lis_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_lis_LDADD = $(EXAMPLE_LDADD)
if HAVE_HIREDIS
examples_ng112_lis_SOURCES += \
	examples/lis/redis_connection.c examples/lis/redis_connection.h \
	examples/lis/redis_link.c examples/lis/redis_link.h \
	examples/lis/redis_store.c
examples_ng112_lis_CPPFLAGS += $(HIREDIS_CFLAGS)
examples_ng112_lis_LDADD += $(HIREDIS_LIBS)
else
examples_ng112_lis_SOURCES += examples/lis/redis_absent.c
endif
deploydir = $(docdir)/deploy
dist_deploy_DATA = examples/deploy/haproxy.cfg examples/deploy/redis.conf examples/deploy/users.acl

bin_PROGRAMS += examples/ng112-esrp
examples_ng112_esrp_SOURCES = \
	examples/esrp/events.c examples/esrp/events.h \
	examples/esrp/main.c \
	examples/esrp/provision.c examples/esrp/provision.h
examples_ng112_esrp_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_esrp_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_esrp_LDADD = $(EXAMPLE_LDADD)

bin_PROGRAMS += examples/ng112-bcf
examples_ng112_bcf_SOURCES = examples/bcf/main.c
examples_ng112_bcf_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_bcf_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_bcf_LDADD = $(EXAMPLE_LDADD)

bin_PROGRAMS += examples/ng112-psap
examples_ng112_psap_SOURCES = \
	examples/psap/desk.c examples/psap/desk.h \
	examples/psap/main.c \
	examples/psap/report.c examples/psap/report.h
examples_ng112_psap_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_psap_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_psap_LDADD = $(EXAMPLE_LDADD)

bin_PROGRAMS += examples/ng112-handset
examples_ng112_handset_SOURCES = \
	examples/handset/aml.c examples/handset/aml.h \
	examples/handset/call.c examples/handset/call.h \
	examples/handset/chat.c examples/handset/chat.h \
	examples/handset/dial.c examples/handset/dial.h \
	examples/handset/fixes.c examples/handset/fixes.h \
	examples/handset/main.c \
	examples/handset/modem.c examples/handset/modem.h \
	examples/handset/sim_file.c examples/handset/sim_file.h
examples_ng112_handset_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_handset_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_handset_LDADD = $(EXAMPLE_LDADD)

bin_PROGRAMS += examples/ng112-pemea
examples_ng112_pemea_SOURCES = \
	examples/pemea/commands.c examples/pemea/commands.h \
	examples/pemea/config.c examples/pemea/config.h \
	examples/pemea/config_use.c \
	examples/pemea/main.c \
	examples/pemea/report.c examples/pemea/report.h
examples_ng112_pemea_CPPFLAGS = $(EXAMPLE_CPPFLAGS)
examples_ng112_pemea_LDFLAGS = $(EXAMPLE_LINK_FLAGS)
examples_ng112_pemea_LDADD = $(EXAMPLE_LDADD)
pemeasamplesdir = $(docdir)/pemea
dist_pemeasamples_DATA = \
	examples/pemea/samples/ap.conf examples/pemea/samples/home-psp.conf \
	examples/pemea/samples/asp.conf examples/pemea/samples/visited-psp.conf \
	examples/pemea/samples/psap.conf \
	examples/pemea/samples/home.geojson examples/pemea/samples/visited.geojson \
	examples/pemea/samples/provider.xml examples/pemea/samples/subscriber.xml

# Variables of the make command reach the script through the environment.
demo: $(bin_PROGRAMS)
	@bash $(top_srcdir)/examples/demo/demo.sh $(top_builddir)/examples
else
demo:
	@echo "The demo needs the programs: configure with --enable-examples." >&2; exit 1
endif
.PHONY: demo

EXTRA_DIST += examples/minimal/invite.sip
EXTRA_DIST += examples/demo/demo.sh examples/demo/areas.geojson examples/demo/address.xml \
	examples/demo/caller.xml examples/demo/point.xml \
	examples/demo/cases examples/demo/network.sh examples/demo/steps.sh examples/demo/timeline.awk
