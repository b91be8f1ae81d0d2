/* Compares place names as people would. */
#ifndef NGI_BASE_FOLD_H
#define NGI_BASE_FOLD_H

/* Orders two UTF-8 texts without regard to letter case (Latin, Greek, Cyrillic), to whether accents
 * are composed, or to the kind of apostrophe, dash or space. Accents themselves count. */
int ngi_fold_compare(const char *a, const char *b);

#endif
