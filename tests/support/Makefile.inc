if HAVE_CHECK
TEST_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/lib -I$(top_srcdir)/tests -D_XOPEN_SOURCE=700 \
	$(DEPS_CFLAGS) $(CHECK_CFLAGS)
TEST_LDADD = tests/libsupport.la lib/libcore.la $(CHECK_LIBS)

check_LTLIBRARIES += tests/libsupport.la
tests_libsupport_la_CPPFLAGS = $(TEST_CPPFLAGS)
tests_libsupport_la_LIBTOOLFLAGS = --tag=disable-shared
tests_libsupport_la_SOURCES = \
	tests/support/allocator.c tests/support/allocator.h \
	tests/support/asker.c tests/support/asker.h \
	tests/support/esrp_wire.c tests/support/esrp_wire.h \
	tests/support/guest.c tests/support/guest.h \
	tests/support/ims_core.c tests/support/ims_core.h \
	tests/support/lis_wire.c tests/support/lis_wire.h \
	tests/support/lost_wire.c tests/support/lost_wire.h \
	tests/support/main.c \
	tests/support/network.c tests/support/network.h \
	tests/support/pemea_wire.c tests/support/pemea_wire.h \
	tests/support/phone.c tests/support/phone.h \
	tests/support/psap_wire.c tests/support/psap_wire.h \
	tests/support/routing_cases.c tests/support/routing_cases.h \
	tests/support/sip_network.c tests/support/sip_network.h tests/support/sip_peer.c \
	tests/support/sip_wire.c tests/support/sip_wire.h \
	tests/support/sweep.c tests/support/sweep.h \
	tests/support/test.c tests/support/test.h \
	tests/support/xml.c tests/support/xml.h
endif
