#include "support/test.h"

TEST(each_error_has_words_of_its_own) {
  for (int error = 0; error >= NG112_ERR_CONFLICT; error--)
    for (int other = error - 1; other >= NG112_ERR_CONFLICT - 1; other--)
      ck_assert_str_ne(ng112_strerror(error), ng112_strerror(other));
  ck_assert_str_eq(ng112_strerror(NG112_ERR_CONFLICT - 1), "unknown error");
  ck_assert_str_eq(ng112_strerror(1), "unknown error");
  ck_assert_str_eq(ng112_strerror(INT32_MIN), "unknown error");
}
