/* The mail that logons send. Each lasts as long as the call. */
#ifndef ORPD_LOGON_LETTERS_H
#define ORPD_LOGON_LETTERS_H

#include "orpd/logon/logon.h"

mail *letter_of_code(const logon *attempt, const char *code);
mail *letter_of_lock(const logon *attempt);
mail *letter_of_recovery(const logon *attempt);

#endif
