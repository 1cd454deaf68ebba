/* A file of pam.d: in a stack that is accepted, every action is known and every substack closed. */
#include "orpctl/doctor/pam_stack.h"
#include "tests/fuzz/target.h"

static void check_lines(const pam_stack *stack)
{
    for (size_t i = 0; i < stack->count; i++) {
        const stack_line *line = &stack->lines[i];
        assert(line->place != NULL && line->module != NULL);
        assert(line->end > i && line->end <= stack->count);
        assert(line->path == NULL || line->end == i + 1);
        for (size_t result = 0; result < ORP_LENGTH(line->actions); result++) {
            assert(line->actions[result] >= ACTION_RESET);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ORP_AUTO(orp_arena_free) orp_arena arena = {0};
    /* Without a slash, an inclusion cannot lead out of pam.d. */
    char *text = orp_arena_copy_bytes(&arena, data, size);
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '/') {
            text[i] = '_';
        }
    }
    pam_stack stack;
    orp_error error;
    if (pam_stack_read(&arena, fuzz_file(text, size), STAGE_AUTH, &stack, &error)) {
        check_lines(&stack);
    } else {
        fuzz_check_refusal(&error, ORP_INVALID);
    }
    return 0;
}
