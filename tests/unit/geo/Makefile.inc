UNIT_TESTS += tests/test_geo
tests_test_geo_CPPFLAGS = $(TEST_CPPFLAGS)
tests_test_geo_CFLAGS = $(AM_CFLAGS) -pthread
tests_test_geo_LDADD = $(TEST_LDADD)
tests_test_geo_SOURCES = \
	tests/unit/geo/maps.c tests/unit/geo/maps.h \
	tests/unit/geo/test_addresses.c \
	tests/unit/geo/test_antimeridian.c \
	tests/unit/geo/test_builder.c \
	tests/unit/geo/test_communes.c \
	tests/unit/geo/test_geodesy.c \
	tests/unit/geo/test_geojson.c \
	tests/unit/geo/test_outline.c \
	tests/unit/geo/test_overlap.c \
	tests/unit/geo/test_properties.c \
	tests/unit/geo/test_region.c \
	tests/unit/geo/test_resources.c \
	tests/unit/geo/test_winner.c
