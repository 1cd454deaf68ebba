/* A QR code as text for a terminal. */
#ifndef PAM_ORP_QR_H
#define PAM_ORP_QR_H

/* UTF-8 half blocks, two rows to a line, for light text on a dark ground. NULL, or free() it. */
char *qr_draw(const char *text);

#endif
