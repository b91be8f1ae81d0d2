EXTRA_DIST += tests/interop/tshark_aml.sh
EXTRA_DIST += tests/interop/kamailio_lost.sh tests/interop/kamailio_lost.cfg
EXTRA_DIST += tests/interop/kamailio_held.sh tests/interop/kamailio_held.cfg
EXTRA_DIST += tests/interop/kamailio.sh tests/interop/kamailio_common.cfg
if EXAMPLES
TESTS += tests/interop/tshark_aml.sh
TESTS += tests/interop/kamailio_lost.sh tests/interop/kamailio_held.sh
endif
