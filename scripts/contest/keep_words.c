/*
 * Copies the lines that the contest calls words: those of 1 to 100 bytes, of any value. With
 * sort(1) this makes the oracle, so it must share no code with wsort.
 */
#include <stdio.h>
#include <stdlib.h>

enum { WORD_LIMIT = 100 };

int main(void)
{
    char word[WORD_LIMIT + 1];
    size_t length = 0; /* stops counting at one past the limit */
    int byte = 0;
    do {
        byte = getchar_unlocked();
        if (byte == '\n' || byte == EOF) {
            if (length >= 1 && length <= WORD_LIMIT) {
                word[length] = '\n';
                fwrite_unlocked(word, 1, length + 1, stdout);
            }
            length = 0;
        } else if (length <= WORD_LIMIT) {
            word[length++] = (char)byte;
        }
    } while (byte != EOF);

    if (ferror(stdin) || fflush(stdout) != 0 || ferror(stdout)) {
        perror("keep_words");
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
