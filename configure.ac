AC_PREREQ([2.69])
AC_INIT([libng112], [0.1.0])
AC_CONFIG_SRCDIR([include/ng112/ng112.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

# Libtool's current:revision:age. It moves at a release: see docs/contributing.md.
AC_SUBST([NG112_LT_VERSION], [0:0:0])

AC_PROG_CC
# Only tests use C++, and AC_PROG_CXX would have libtool set itself up for that too.
AC_ARG_VAR([CXX], [C++ compiler for the tests])
AC_CHECK_TOOLS([CXX], [g++ c++ clang++], [c++])
AM_PROG_AR
LT_INIT([pic-only])
LT_LIB_M
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

PKG_CHECK_MODULES([DEPS], [libxml-2.0 >= 2.9 yajl >= 2.1 geos >= 3.11 libcrypto >= 1.1.1])

AC_ARG_ENABLE([examples],
  [AS_HELP_STRING([--disable-examples],
    [leave out the programs, which need libevent, libcurl and zlib (default: build if found)])],
  [], [enable_examples=auto])
AS_IF([test "$enable_examples" != no],
  [PKG_CHECK_MODULES([EXAMPLES],
    [libevent >= 2.1 libevent_openssl libevent_pthreads libcurl >= 7.85 openssl zlib yajl],
    [enable_examples=yes],
    [AS_IF([test "$enable_examples" = yes], [AC_MSG_ERROR([$EXAMPLES_PKG_ERRORS])])
     enable_examples=no])])
AM_CONDITIONAL([EXAMPLES], [test "$enable_examples" = yes])

AC_ARG_WITH([hiredis],
  [AS_HELP_STRING([--without-hiredis], [leave out ng112-lis --redis (default: build if found)])],
  [], [with_hiredis=auto])
AS_IF([test "$with_hiredis" != no],
  [PKG_CHECK_MODULES([HIREDIS], [hiredis >= 0.14], [with_hiredis=yes],
    [AS_IF([test "$with_hiredis" = yes], [AC_MSG_ERROR([$HIREDIS_PKG_ERRORS])])
     with_hiredis=no])])
AM_CONDITIONAL([HAVE_HIREDIS], [test "$with_hiredis" = yes])

PKG_CHECK_MODULES([CHECK], [check >= 0.13 zlib], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

# Peers for a test and a benchmark. Their headers are not held to our warnings.
PKG_CHECK_MODULES([SIP_PARSERS], [sofia-sip-ua libosip2], [have_sip_parsers=$have_check],
  [have_sip_parsers=no])
SIP_PARSERS_CFLAGS=`echo " $SIP_PARSERS_CFLAGS" | sed 's/ -I/ -isystem /g'`
AM_CONDITIONAL([HAVE_SIP_PARSERS], [test "$have_sip_parsers" = yes])
PKG_CHECK_MODULES([LIBPQ], [libpq], [have_libpq=yes], [have_libpq=no])
AM_CONDITIONAL([HAVE_LIBPQ], [test "$have_libpq" = yes])

WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla"
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AC_CACHE_CHECK([whether the linker takes a version script], [ng112_cv_version_script],
  [saved_LDFLAGS=$LDFLAGS
   echo 'V { global: main; local: *; };' > conftest.sym
   LDFLAGS="$LDFLAGS -Wl,--version-script=conftest.sym"
   AC_LINK_IFELSE([AC_LANG_PROGRAM], [ng112_cv_version_script=yes], [ng112_cv_version_script=no])
   LDFLAGS=$saved_LDFLAGS
   rm -f conftest.sym])
AM_CONDITIONAL([VERSION_SCRIPT], [test "$ng112_cv_version_script" = yes])

AC_CONFIG_FILES([Makefile libng112.pc:lib/libng112.pc.in
  ng112-config.cmake:lib/ng112-config.cmake.in
  ng112-config-version.cmake:lib/ng112-config-version.cmake.in])
AC_OUTPUT
AC_MSG_NOTICE([programs: $enable_examples; Redis: $with_hiredis; Check suites: $have_check])
