//! The functions of the C library that compiled code calls. The JIT and executables use the same ones, and so
//! give the same answers.

macro_rules! functions {
    ($($parameters:tt: $($double:ident $single:ident),*;)*) => {
        #[link(name = "m")]
        unsafe extern "C" {
            $($(functions!(@declare $parameters $double $single);)*)*
        }

        /// The address of a function of `libm`.
        pub(crate) fn address(name: &str) -> Option<*const u8> {
            match name {
                $($(
                    stringify!($double) => Some($double as *const u8),
                    stringify!($single) => Some($single as *const u8),
                )*)*
                _ => None,
            }
        }
    };
    (@declare ($($parameter:ident),*) $double:ident $single:ident) => {
        fn $double($($parameter: f64),*) -> f64;
        fn $single($($parameter: f32),*) -> f32;
    };
}

functions! {
    (x): acos acosf, acosh acoshf, asin asinf, asinh asinhf, atan atanf, atanh atanhf, cbrt cbrtf, cos cosf,
        cosh coshf, erf erff, erfc erfcf, exp expf, exp2 exp2f, expm1 expm1f, log logf, log10 log10f,
        log1p log1pf, log2 log2f, round roundf, sin sinf, sinh sinhf, tan tanf, tanh tanhf;
    (x, y): atan2 atan2f, fmod fmodf, pow powf;
    // Cranelift calls these where the processor lacks an instruction.
    (x): ceil ceilf, floor floorf, nearbyint nearbyintf, trunc truncf;
    (x, y, z): fma fmaf;
}
