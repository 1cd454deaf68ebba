/* What --help prints, made from the command tables. */
#ifndef ORPCTL_HELP_H
#define ORPCTL_HELP_H

#include <stdio.h>

#include "orpctl/command.h"

void help_print_overview(FILE *stream);
void help_print_noun(FILE *stream, const noun *subject);
void help_print_command(FILE *stream, const command *chosen);

#endif
