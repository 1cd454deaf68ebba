#include "orpctl/help.h"

#include "orpctl/arguments.h"
#include "orpctl/output/table.h"
#include "orpctl/registry.h"

#define INDENT "  "

static void add_entry(table *entries, const char *term, const char *meaning)
{
    table_start_row(entries);
    table_add_cell(entries, orp_arena_format(entries->arena, INDENT "%s", term));
    table_add_cell(entries, meaning);
}

static void print_example(FILE *stream, const char *example)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    const orp_list lines = orp_list_split(&arena, example, "\n");
    fputs("\nExample:\n", stream);
    for (size_t i = 0; i < lines.count; i++) {
        fprintf(stream, INDENT "%s\n", lines.items[i]);
    }
}

void help_print_overview(FILE *stream)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    table entries = {.arena = &arena};
    for (size_t i = 0; registry[i] != NULL; i++) {
        add_entry(&entries, registry[i]->name, registry[i]->summary);
    }
    fputs("Usage: orpctl COMMAND [ARGUMENT...]\n"
          "       orpctl help [COMMAND]\n"
          "       orpctl --version\n\n"
          "Administer ORP's participants, users and hosts.\n\nCommands:\n",
          stream);
    table_print(&entries, stream);
    print_example(stream, "orpctl user add --help");
    fputs("\nExit status: 0 done or yes, 1 refused or no, 2 wrong usage,\n"
          "3 orpd or the directory is unavailable.\n",
          stream);
}

void help_print_noun(FILE *stream, const noun *subject)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    table entries = {.arena = &arena};
    for (size_t i = 0; i < subject->count; i++) {
        add_entry(&entries, command_verb(&subject->commands[i]), subject->commands[i].summary);
    }
    fprintf(stream, "Usage: orpctl %s COMMAND [ARGUMENT...]\n\n%s.\n\nCommands:\n", subject->name,
            subject->summary);
    table_print(&entries, stream);
    print_example(stream, subject->commands[0].example);
    fprintf(stream, "\nEach command has its own --help.\n");
}

static const char *spell_option(orp_arena *arena, const parameter *option)
{
    if (option->kind == PARAMETER_FLAG) {
        return orp_arena_format(arena, "--%s", option->name);
    }
    return orp_arena_format(arena, "--%s %s", option->name, option->placeholder);
}

static void print_usage(FILE *stream, const command *chosen)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    fprintf(stream, "Usage: orpctl %s", chosen->words);
    for (const parameter *each = chosen->operands; each != NULL && each->name != NULL; each++) {
        fprintf(stream, each->need == REQUIRED ? " %s%s" : " [%s%s]", each->placeholder,
                each->kind == PARAMETER_WORDS ? "..." : "");
    }
    bool has_optional = false;
    const parameter *option = NULL;
    for (size_t i = 0; (option = arguments_option(chosen, i)) != NULL; i++) {
        if (option->need == REQUIRED) {
            fprintf(stream, " %s", spell_option(&arena, option));
        } else {
            has_optional = true;
        }
    }
    fputs(has_optional ? " [OPTION...]\n" : "\n", stream);
}

void help_print_command(FILE *stream, const command *chosen)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    table entries = {.arena = &arena};
    for (const parameter *each = chosen->operands; each != NULL && each->name != NULL; each++) {
        add_entry(&entries, each->placeholder, each->help);
    }
    const parameter *option = NULL;
    for (size_t i = 0; (option = arguments_option(chosen, i)) != NULL; i++) {
        add_entry(&entries, spell_option(&arena, option), option->help);
    }
    print_usage(stream, chosen);
    fprintf(stream, "\n%s.\n%s", chosen->summary, entries.count > 0 ? "\n" : "");
    table_print(&entries, stream);
    if (chosen->remarks != NULL) {
        fprintf(stream, "\n%s\n", chosen->remarks);
    }
    print_example(stream, chosen->example);
}
