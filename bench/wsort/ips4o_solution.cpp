/* The contest's task by the parallel sorter IPS4o: reads standard input whole, and sorts views. */
#include <err.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <ips4o.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace
{

constexpr int exit_trouble = 2;
constexpr std::size_t longest_word = 100;

std::string read_input()
{
    struct stat status = {};
    if (fstat(STDIN_FILENO, &status) != 0 || !S_ISREG(status.st_mode))
        errx(exit_trouble, "standard input must be a file");
    std::string text(static_cast<std::size_t>(status.st_size), '\0');
    if (std::fread(text.data(), 1, text.size(), stdin) != text.size())
        err(exit_trouble, "standard input");
    return text;
}

std::vector<std::string_view> split(std::string_view text)
{
    std::vector<std::string_view> words;
    while (!text.empty()) {
        std::string_view line = text.substr(0, text.find('\n'));
        if (!line.empty() && line.size() <= longest_word)
            words.push_back(line);
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    return words;
}

int usable_cpus()
{
    cpu_set_t cpus;
    return sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 1;
}

} // namespace

int main()
{
    const std::string text = read_input();
    std::vector<std::string_view> words = split(text);
    ips4o::parallel::sort(words.begin(), words.end(), std::less<>(), usable_cpus());
    for (std::string_view word : words) {
        fwrite_unlocked(word.data(), 1, word.size(), stdout);
        putchar_unlocked('\n');
    }
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
        err(exit_trouble, "standard output");
}
