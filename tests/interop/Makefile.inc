EXTRA_DIST += tests/interop/tshark_aml.sh
EXTRA_DIST += tests/interop/kamailio_lost.sh tests/interop/kamailio_lost.cfg
if EXAMPLES
TESTS += tests/interop/tshark_aml.sh
TESTS += tests/interop/kamailio_lost.sh
endif
