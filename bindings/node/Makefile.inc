EXTRA_DIST += bindings/node/.npmrc bindings/node/README.md bindings/node/declared.ts \
	bindings/node/eslint.config.js bindings/node/example.mjs bindings/node/package-lock.json \
	bindings/node/package.json bindings/node/src bindings/node/stage.sh bindings/node/test \
	bindings/node/tsconfig.json bindings/node/types tests/bindings/messages tests/bindings/node.sh

if EXAMPLES
TESTS += tests/bindings/node.sh
check_PROGRAMS += tests/bindings/views
tests_bindings_views_SOURCES = tests/bindings/views.c
tests_bindings_views_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/lib $(DEPS_CFLAGS)
tests_bindings_views_LDADD = lib/libcore.la
endif

# Writes ng112-VERSION.tgz here. It needs no registry.
.PHONY: npm-package
npm-package:
	npm pack --offline --no-update-notifier --loglevel=warn '$(abs_top_srcdir)/bindings/node'
CLEANFILES += ng112-$(PACKAGE_VERSION).tgz

# The copies that stage.sh makes for the tests and the linters.
.PHONY: clean-node
clean-local: clean-node
clean-node:
	rm -rf node-check node-lint
