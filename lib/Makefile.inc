pkgincludedir = $(includedir)/ng112
pkginclude_HEADERS = \
	include/ng112/aml.h \
	include/ng112/base.h \
	include/ng112/boundaries.h \
	include/ng112/civic.h \
	include/ng112/data_block.h \
	include/ng112/ecrf.h \
	include/ng112/handset.h \
	include/ng112/held.h \
	include/ng112/held_client.h \
	include/ng112/http.h \
	include/ng112/identity.h \
	include/ng112/lis.h \
	include/ng112/location.h \
	include/ng112/lost.h \
	include/ng112/lost_client.h \
	include/ng112/message.h \
	include/ng112/ng112.h \
	include/ng112/node.h \
	include/ng112/pidf.h \
	include/ng112/shape.h \
	include/ng112/sms.h \
	include/ng112/store.h \
	include/ng112/vcard.h

# Unit tests link this one, to reach what the installed library hides.
noinst_LTLIBRARIES += lib/libcore.la
lib_libcore_la_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/lib $(DEPS_CFLAGS)
# Records reach struct members through their offsets, as pointers of other types.
lib_libcore_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fno-strict-aliasing
lib_libcore_la_LIBADD = $(DEPS_LIBS) $(LIBM)
# Its objects are position-independent, so one compilation serves both libraries.
lib_libcore_la_LIBTOOLFLAGS = --tag=disable-static
lib_libcore_la_SOURCES = \
	lib/base/arena.c \
	lib/base/arena.h \
	lib/base/buffer.c \
	lib/base/buffer.h \
	lib/base/charset.c \
	lib/base/charset.h \
	lib/base/context.c \
	lib/base/context.h \
	lib/base/crypto.c \
	lib/base/crypto.h \
	lib/base/datetime.c \
	lib/base/datetime.h \
	lib/base/error.c \
	lib/base/fold.c \
	lib/base/fold.h \
	lib/base/json.h \
	lib/base/json_stream.c \
	lib/base/json_tree.c \
	lib/base/json_write.c \
	lib/base/memory.c \
	lib/base/memory.h \
	lib/base/number.c \
	lib/base/number.h \
	lib/base/report.c \
	lib/base/report.h \
	lib/base/table.c \
	lib/base/table.h \
	lib/base/text.c \
	lib/base/text.h \
	lib/base/xml.h \
	lib/base/xml_ns.c \
	lib/base/xml_ns.h \
	lib/base/xml_parse.c \
	lib/base/xml_tree.c \
	lib/base/xml_write.c \
	lib/base/xml_write.h \
	lib/client/client.c \
	lib/client/client.h \
	lib/client/held_client.c \
	lib/client/http_redirect.c \
	lib/client/http_redirect.h \
	lib/client/lost_cache.c \
	lib/client/lost_cache.h \
	lib/client/lost_client.c \
	lib/client/lost_query.c \
	lib/client/lost_query.h \
	lib/codec/aml/aml.c \
	lib/codec/aml/aml.h \
	lib/codec/aml/aml_envelope.c \
	lib/codec/aml/aml_envelope.h \
	lib/codec/aml/aml_form.c \
	lib/codec/aml/aml_items.c \
	lib/codec/aml/aml_pidf.c \
	lib/codec/aml/aml_record.c \
	lib/codec/aml/aml_text.h \
	lib/codec/aml/aml_v1.c \
	lib/codec/aml/aml_v2.c \
	lib/codec/aml/aml_values.c \
	lib/codec/aml/aml_writer.c \
	lib/codec/aml/armour.c \
	lib/codec/aml/pdu.c \
	lib/codec/aml/septets.c \
	lib/codec/aml/sms_layout.h \
	lib/codec/aml/user_data.c \
	lib/codec/civic/civic.c \
	lib/codec/civic/civic.h \
	lib/codec/data/block.c \
	lib/codec/data/data.h \
	lib/codec/data/language.c \
	lib/codec/data/vcard.c \
	lib/codec/held/held.c \
	lib/codec/held/held.h \
	lib/codec/held/request.c \
	lib/codec/held/required.c \
	lib/codec/identity/device.c \
	lib/codec/identity/identity.h \
	lib/codec/identity/identity_key.c \
	lib/codec/identity/phone_number.c \
	lib/codec/lost/lost.c \
	lib/codec/lost/lost.h \
	lib/codec/lost/mapping.c \
	lib/codec/lost/problem.c \
	lib/codec/lost/profiles.c \
	lib/codec/lost/validation.c \
	lib/codec/message.c \
	lib/codec/pidf/confidence.c \
	lib/codec/pidf/dynamic.c \
	lib/codec/pidf/geopriv.c \
	lib/codec/pidf/ids.c \
	lib/codec/pidf/pidf.h \
	lib/codec/pidf/presence.c \
	lib/codec/record/copy.c \
	lib/codec/record/document.c \
	lib/codec/record/field.c \
	lib/codec/record/from_xml.c \
	lib/codec/record/json.c \
	lib/codec/record/qnames.c \
	lib/codec/record/record.h \
	lib/codec/record/syntax.c \
	lib/codec/record/syntax.h \
	lib/codec/record/to_xml.c \
	lib/codec/record/unknown.c \
	lib/codec/service.c \
	lib/codec/service.h \
	lib/codec/shape/coordinates.c \
	lib/codec/shape/coordinates.h \
	lib/codec/shape/gml_read.c \
	lib/codec/shape/gml_write.c \
	lib/codec/shape/shape.c \
	lib/codec/shape/shape.h \
	lib/geo/builder.c \
	lib/geo/builder.h \
	lib/geo/capture.c \
	lib/geo/capture.h \
	lib/geo/centroid.c \
	lib/geo/civic_index.c \
	lib/geo/crossings.c \
	lib/geo/draw.c \
	lib/geo/feature.c \
	lib/geo/figure.c \
	lib/geo/figure.h \
	lib/geo/find.c \
	lib/geo/geodesy.c \
	lib/geo/geodesy.h \
	lib/geo/geojson.c \
	lib/geo/geos.c \
	lib/geo/geos.h \
	lib/geo/index.c \
	lib/geo/outline.c \
	lib/geo/overlap.c \
	lib/geo/overlap.h \
	lib/geo/region.c \
	lib/geo/rtree.c \
	lib/geo/rtree.h \
	lib/geo/set.c \
	lib/geo/set.h \
	lib/node/exchange.c \
	lib/node/http.h \
	lib/node/http_header.c \
	lib/node/http_server.c \
	lib/node/node.c \
	lib/node/node.h \
	lib/node/peers.c \
	lib/node/timers.c \
	lib/node/timers.h \
	lib/node/url.c \
	lib/role/ecrf/choose.c \
	lib/role/ecrf/ecrf.c \
	lib/role/ecrf/ecrf.h \
	lib/role/ecrf/find_service.c \
	lib/role/ecrf/list_services.c \
	lib/role/ecrf/parent.c \
	lib/role/ecrf/reply.c \
	lib/role/handset/delivery.c \
	lib/role/handset/emergency.c \
	lib/role/handset/handset.c \
	lib/role/handset/handset.h \
	lib/role/lis/aml_service.c \
	lib/role/lis/held_answer.c \
	lib/role/lis/held_query.h \
	lib/role/lis/held_service.c \
	lib/role/lis/lis.c \
	lib/role/lis/lis.h \
	lib/role/lis/lookup.c \
	lib/role/lis/lookup.h \
	lib/role/lis/memory_store.c \
	lib/role/lis/provision.c \
	lib/role/lis/stamp.c \
	lib/role/lis/stamp.h \
	lib/role/lis/store.h \
	lib/role/lis/store_call.c \
	lib/role/lis/stored.c \
	lib/role/lis/stored.h \
	lib/role/lis/update.c \
	lib/role/lis/update.h

lib_LTLIBRARIES = lib/libng112.la
lib_libng112_la_SOURCES =
lib_libng112_la_LIBADD = lib/libcore.la
lib_libng112_la_LDFLAGS = -version-info $(NG112_LT_VERSION) -no-undefined
if VERSION_SCRIPT
lib_libng112_la_LDFLAGS += -Wl,--version-script=$(srcdir)/lib/libng112.sym
endif
EXTRA_lib_libng112_la_DEPENDENCIES = lib/libng112.sym
EXTRA_DIST += lib/libng112.sym

pkgconfig_DATA = libng112.pc
