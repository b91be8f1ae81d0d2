# The package is put together in the build folder, from these files and what generate.py derives
# from the headers. The wheel, the tests and mypy all use that copy.
PYTHON_PACKAGE = \
	bindings/python/README.md \
	bindings/python/pyproject.toml \
	bindings/python/ng112/__init__.py \
	bindings/python/ng112/_base.py \
	bindings/python/ng112/_boundaries.py \
	bindings/python/ng112/_calls.py \
	bindings/python/ng112/_clients.py \
	bindings/python/ng112/_codecs.py \
	bindings/python/ng112/_connections.py \
	bindings/python/ng112/_convert.py \
	bindings/python/ng112/_core_roles.py \
	bindings/python/ng112/_engine.py \
	bindings/python/ng112/_errors.py \
	bindings/python/ng112/_ffi.pyi \
	bindings/python/ng112/_library.py \
	bindings/python/ng112/_links.py \
	bindings/python/ng112/_node.py \
	bindings/python/ng112/_pemea.py \
	bindings/python/ng112/_phone.py \
	bindings/python/ng112/_psap.py \
	bindings/python/ng112/_role.py \
	bindings/python/ng112/_sip_sockets.py \
	bindings/python/ng112/_tls.py \
	bindings/python/ng112/http.py \
	bindings/python/ng112/py.typed
EXTRA_DIST += $(PYTHON_PACKAGE) bindings/python/.flake8 bindings/python/generate.py \
	bindings/python/examples/route.py \
	bindings/python/tests/conftest.py \
	bindings/python/tests/support.py \
	bindings/python/tests/test_abi.py \
	bindings/python/tests/test_boundaries.py \
	bindings/python/tests/test_codecs.py \
	bindings/python/tests/test_docs.py \
	bindings/python/tests/test_http_roles.py \
	bindings/python/tests/test_links.py \
	bindings/python/tests/test_safety.py \
	bindings/python/tests/test_sip_roles.py \
	tests/bindings/python.sh
if EXAMPLES
TESTS += tests/bindings/python.sh
endif

PYTHON_STAGE = bindings/python/stage
PYTHON_WHEEL = ng112-$(VERSION)-py3-none-any.whl
# The distribution's, which has its packages, rather than another one earlier in PATH.
PYTHON = $$(command -v /usr/bin/python3 || echo python3)

$(PYTHON_STAGE)/stamp: $(PYTHON_PACKAGE) bindings/python/generate.py $(pkginclude_HEADERS) Makefile
	$(AM_V_GEN)rm -rf $(PYTHON_STAGE) && $(MKDIR_P) $(PYTHON_STAGE)/ng112
	$(AM_V_at)cd $(srcdir)/bindings/python && \
	  cp README.md pyproject.toml '$(abs_builddir)/$(PYTHON_STAGE)' && \
	  cp ng112/*.py ng112/*.pyi ng112/py.typed '$(abs_builddir)/$(PYTHON_STAGE)/ng112'
	$(AM_V_at)chmod -R u+w $(PYTHON_STAGE)
	$(AM_V_at)$(PYTHON) $(srcdir)/bindings/python/generate.py $(srcdir)/include/ng112 $(VERSION) \
	  $(PYTHON_STAGE)/ng112
	$(AM_V_at)touch $@

$(PYTHON_WHEEL): $(PYTHON_STAGE)/stamp
	$(AM_V_GEN)log=$$($(PYTHON) -m build --wheel --no-isolation --outdir . $(PYTHON_STAGE) 2>&1) || \
	  { echo "$$log" >&2; exit 1; }

.PHONY: python-package wheel clean-python
python-package: $(PYTHON_STAGE)/stamp
wheel: $(PYTHON_WHEEL)
lint: python-package

CLEANFILES += $(PYTHON_WHEEL)
clean-local: clean-python
clean-python:
	rm -rf $(PYTHON_STAGE)
