EXTRA_DIST += tests/interop/tshark_aml.sh tests/interop/tshark_sip.sh
TESTS += tests/interop/tshark_sip.sh
EXTRA_DIST += tests/interop/kamailio_lost.sh tests/interop/kamailio_lost.cfg
EXTRA_DIST += tests/interop/kamailio_held.sh tests/interop/kamailio_held.cfg
EXTRA_DIST += tests/interop/kamailio.sh tests/interop/kamailio_common.cfg
EXTRA_DIST += tests/interop/sipp.sh tests/interop/sipp_caller.xml tests/interop/sipp_psap.xml \
	tests/interop/sipp_calls.sh tests/interop/sipp_failures.sh
EXTRA_DIST += tests/interop/sipp_to_psap.sh tests/interop/sipp_ims.sh tests/interop/sipp_ims.xml \
	tests/interop/baresip.sh tests/interop/tshark.sh
EXTRA_DIST += tests/interop/redis.sh tests/interop/redis_store.sh tests/interop/replicas.sh
if EXAMPLES
TESTS += tests/interop/redis_store.sh tests/interop/replicas.sh
TESTS += tests/interop/sipp_to_psap.sh tests/interop/sipp_ims.sh tests/interop/baresip.sh
TESTS += tests/interop/sipp_calls.sh tests/interop/sipp_failures.sh
TESTS += tests/interop/tshark_aml.sh
TESTS += tests/interop/kamailio_lost.sh tests/interop/kamailio_held.sh
endif

EXTRA_DIST += tests/interop/no_sip_parsers.sh
if HAVE_SIP_PARSERS
check_PROGRAMS += tests/interop/sip_parsers
TESTS += tests/interop/sip_parsers
tests_interop_sip_parsers_CPPFLAGS = $(TEST_CPPFLAGS) $(SIP_PARSERS_CFLAGS)
tests_interop_sip_parsers_LDADD = $(TEST_LDADD) $(SIP_PARSERS_LIBS)
tests_interop_sip_parsers_SOURCES = \
	tests/interop/sip_parsers.c \
	tests/unit/codec/messages.c \
	tests/unit/codec/sip_support.c
else
TESTS += tests/interop/no_sip_parsers.sh
endif
