//! Prefetches, for which Cranelift has no instruction.
//!
//! On x86-64 a prefetch is encoded as a load of a signed byte is, but for one opcode byte and the register field.
//! So it goes through Cranelift as such a load, which nothing else in our code is. A trap code of its own keeps
//! the load alive and tells where it ended up, and there the bytes are changed. Other processors go without.

use cranelift_codegen::MachTrap;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, TrapCode, types};
use cranelift_frontend::FunctionBuilder;

const MARK: TrapCode = TrapCode::unwrap_user(200);

/// The bits of a REX prefix and of a ModR/M byte that name the loaded register.
const REX_REGISTER: u8 = 0b0000_0100;
const MOD_RM_REGISTER: u8 = 0b0011_1000;

/// Emits the stand-in for a prefetch. It must not run before it has been [`patch`]ed.
pub(crate) fn emit(b: &mut FunctionBuilder<'_>, address: clif::Value, offset: i32) {
    if cfg!(target_arch = "x86_64") {
        b.ins().sload8(types::I32, MemFlagsData::new().with_trap_code(Some(MARK)), address, offset);
    }
}

/// Turns each stand-in into `prefetcht0`. Gives nothing if one is not the instruction that was expected.
pub(crate) fn patch(code: &mut [u8], traps: &[MachTrap]) -> Option<()> {
    for trap in traps.iter().filter(|trap| trap.code == MARK) {
        let unprefixed = match &mut code[trap.offset as usize..] {
            [rex @ 0x40..=0x4f, rest @ ..] => {
                *rex &= !REX_REGISTER;
                rest
            }
            all => all,
        };
        let [0x0f, opcode @ 0xbe, mod_rm, ..] = unprefixed else { return None };
        (*opcode, *mod_rm) = (0x18, *mod_rm & !MOD_RM_REGISTER | 1 << 3);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marked_load_keeps_its_address() {
        // movsx r10d, byte [r8 + 8*rcx]; movsx eax, byte [rdi]
        let mut code = [0x45, 0x0f, 0xbe, 0x14, 0xc8, 0x0f, 0xbe, 0x07];
        patch(&mut code, &[0, 5].map(|offset| MachTrap { offset, code: MARK })).unwrap();
        // prefetcht0 [r8 + 8*rcx]; prefetcht0 [rdi]
        assert_eq!(code, [0x41, 0x0f, 0x18, 0x0c, 0xc8, 0x0f, 0x18, 0x0f]);
    }
}
