// The way out of generated code, which has no unwind tables. See guard.rs.

#include <setjmp.h>
#include <stdbool.h>

// Calls `body(data)`, with `*target` set for `blastoff_guard_leave`. Says whether the call returned.
bool blastoff_guard_call(void (*body)(void *), void *data, void **target) {
  jmp_buf here;
  *target = &here;
  if (_setjmp(here)) return false;
  body(data);
  return true;
}

_Noreturn void blastoff_guard_leave(void *target) { _longjmp(*(jmp_buf *)target, 1); }
