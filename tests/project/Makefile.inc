PROJECT_TESTS = \
	tests/project/tarball.sh \
	tests/project/clone.sh \
	tests/project/manual.sh \
	tests/project/debian.sh \
	tests/project/bootstrap.sh \
	tests/project/docs.sh \
	tests/project/headers.sh \
	tests/project/imports.sh \
	tests/project/layers.sh
TESTS += $(PROJECT_TESTS)
EXTRA_DIST += $(PROJECT_TESTS) tests/project/lint.sh .clang-format .clang-tidy .ci/run \
	.ci/quick-libtool tests/project/install.sh tests/project/manual.awk tests/project/rebuild.sh

EXTRA_DIST += tests/project/members.awk tests/project/options.awk tests/project/references.awk

# Of rebuild.sh.
mostlyclean-local:
	rm -rf ccache

.PHONY: lint
lint:
	@$(TEST_ENV) bash $(srcdir)/tests/project/lint.sh -std=c11 -Iinclude -Ilib -Itests -Iexamples \
		-D_XOPEN_SOURCE=700 -DPACKAGE_VERSION='"$(PACKAGE_VERSION)"' $(DEPS_CFLAGS) $(CHECK_CFLAGS) \
		$(EXAMPLES_CFLAGS) $(HIREDIS_CFLAGS) $(SIP_PARSERS_CFLAGS) $(LIBPQ_CPPFLAGS)

# For a build with --coverage, such as `./bootstrap coverage` makes. It reports after a failed test
# too. Objects lie in .libs, from where gcov finds no source, so gcovr is told where make ran.
# It leaves out the tests that build a library of their own.
.PHONY: coverage
coverage:
	@case '$(CFLAGS)' in *--coverage*) ;; *) \
		echo 'This build has no --coverage. Run ./bootstrap coverage.' >&2; exit 1 ;; esac
	@find . -name '*.gcda' -delete
	@$(MKDIR_P) coverage
	@tests=`printf '%s\n' $(TESTS) | grep -vE '/(tarball|clone|debian|baseline)\.sh$$' | xargs`; \
	$(MAKE) $(AM_MAKEFLAGS) check TESTS="$$tests"; status=$$?; root=`cd $(top_srcdir) && pwd -P`; \
	gcovr --root "$$root" --filter "$$root/lib/" --object-directory . --gcov-ignore-parse-errors \
		--fail-under-line 1 --print-summary --txt coverage/lines.txt \
		--html-details coverage/index.html lib && \
	echo 'For each file: $(abs_top_builddir)/coverage/index.html' && exit $$status
