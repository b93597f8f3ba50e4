/* Locales for tests, which cannot count on any being installed. */
#ifndef TESTS_WSORT_LOCALES_H
#define TESTS_WSORT_LOCALES_H

/* Compiles a UTF-8 locale into the scratch folder, where LOCPATH=. finds it. Skips the test if its
 * sources are missing. */
void locale_make(const char *locale);

#endif
