/* A message that passes the check can be rebuilt, byte for byte, from its fields. */
#include <string.h>

#include "liborp/arena.h"
#include "liborp/message.h"
#include "liborp/text.h"
#include "tests/fuzz/target.h"

static void copy_list(orp_message *copy, const orp_field *field)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    orp_list list = {0};
    for (const char *item = orp_field_next_item(field, NULL); item != NULL;
         item = orp_field_next_item(field, item)) {
        orp_list_add(&arena, &list, item);
    }
    orp_message_add_list(copy, field->name, list.items, list.count);
}

/* False if the field has a spelling that no sender uses: a number with a leading zero. */
static bool copy_field(orp_message *copy, const orp_field *field)
{
    int64_t number = -1;
    switch (field->kind) {
    case ORP_FIELD_TEXT:
        orp_message_add_text(copy, field->name, field->value);
        break;
    case ORP_FIELD_NUMBER:
        orp_text_to_number(field->value, &number);
        orp_message_add_number(copy, field->name, number);
        return field->size == 1 || field->value[0] != '0';
    case ORP_FIELD_FLAG:
        orp_message_add_flag(copy, field->name, field->value[0] == '1');
        break;
    case ORP_FIELD_LIST:
        copy_list(copy, field);
        break;
    case ORP_FIELD_BYTES:
        orp_message_add_bytes(copy, field->name, field->value, field->size);
        break;
    }
    return true;
}

static void rebuild(const orp_message *message)
{
    ORP_AUTO(orp_message_free) orp_message copy = {0};
    orp_message_start(&copy, orp_message_type_of(message));
    bool usual = true;
    size_t cursor = 0;
    orp_field field;
    while (orp_message_next(message, &cursor, &field)) {
        orp_field first;
        assert(orp_message_find(message, field.name, &first) && first.value <= field.value);
        assert((orp_message_text(message, field.name) != NULL) == (first.kind == ORP_FIELD_TEXT));
        usual = copy_field(&copy, &field) && usual;
    }
    assert(!copy.spoilt);
    /* The length in front is the business of whoever received the message. */
    const size_t skip = ORP_WIRE_LENGTH_SIZE;
    assert(!usual || (copy.size == message->size &&
                      memcmp(copy.bytes + skip, message->bytes + skip, copy.size - skip) == 0));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The input has no spare capacity behind it, so ASan sees any read past its end. */
    const orp_message message = {.bytes = (uint8_t *)data, .size = size, .capacity = size};
    orp_error error;
    if (orp_message_check(&message, &error)) {
        rebuild(&message);
    } else {
        fuzz_check_refusal(&error, ORP_PROTOCOL);
    }
    return 0;
}
