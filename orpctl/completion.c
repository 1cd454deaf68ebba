#include "orpctl/completion.h"

#include <string.h>

#include "orpctl/arguments.h"
#include "orpctl/registry.h"

static void offer(FILE *stream, const char *typed, const char *candidate)
{
    if (strncmp(candidate, typed, strlen(typed)) == 0) {
        fprintf(stream, "%s\n", candidate);
    }
}

static void offer_nouns(FILE *stream, const char *typed)
{
    for (size_t i = 0; registry[i] != NULL; i++) {
        offer(stream, typed, registry[i]->name);
    }
}

static void offer_verbs(FILE *stream, const char *typed, const noun *subject)
{
    for (size_t i = 0; i < subject->count; i++) {
        offer(stream, typed, command_verb(&subject->commands[i]));
    }
}

/* Without a dash the word may be an operand or a value, which the shell completes as a file. */
static void offer_options(FILE *stream, const char *typed, const command *chosen)
{
    if (typed[0] != '-') {
        return;
    }
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const parameter *option = NULL;
    for (size_t i = 0; (option = arguments_option(chosen, i)) != NULL; i++) {
        offer(stream, typed, orp_arena_format(&arena, "--%s", option->name));
    }
    offer(stream, typed, "--help");
}

static void complete_command(FILE *stream, const char *typed, const orp_list *before)
{
    orp_error unknown;
    const noun *subject = NULL;
    if (!registry_find_noun(before->items[0], &subject, &unknown)) {
        return;
    }
    const command *chosen = &subject->commands[0];
    const bool has_verbs = command_verb(chosen) != NULL;
    if (has_verbs && before->count == 1) {
        offer_verbs(stream, typed, subject);
    } else if (!has_verbs || registry_find_verb(subject, before->items[1], &chosen, &unknown)) {
        offer_options(stream, typed, chosen);
    }
}

void completion_print(FILE *stream, orp_list words)
{
    const char *typed = words.count > 0 ? words.items[--words.count] : "";
    if (words.count == 0) {
        offer(stream, typed, "help");
    } else if (strcmp(words.items[0], "help") == 0) {
        words = (orp_list){words.items + 1, words.count - 1};
    }
    if (words.count == 0) {
        offer_nouns(stream, typed);
    } else {
        complete_command(stream, typed, &words);
    }
}
