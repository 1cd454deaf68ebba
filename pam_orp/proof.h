/* Remembers, within one PAM handle, which user passed the auth stage. */
#ifndef PAM_ORP_PROOF_H
#define PAM_ORP_PROOF_H

#include "pam_orp/stage.h"

bool proof_remember(const stage *current);
void proof_forget(const stage *current);

/* Only for the same user: an application may change PAM_USER between stages. */
bool proof_held(const stage *current);

#endif
