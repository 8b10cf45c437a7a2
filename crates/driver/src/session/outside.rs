//! Code that is entered from outside: a function that another language calls, and object files.

use blastoff_abi::{ElementKind, Form, Parameter};
use blastoff_codegen::{Cpu, Export, Scalar};
use blastoff_ir::Module;
use blastoff_lang::Callable;
use blastoff_source::Source;

use super::{Failed, Session};
use crate::{Language, Program};

/// What the one C function of an object file does.
#[derive(Clone, Copy, Debug)]
pub enum Entrance<'a> {
    /// `int (int argc, char **argv)`: runs a program from a function, as the `main` of an executable.
    Main(Language, &'a str),
    /// `int (int argc, const char *const *argv, char **error)`: runs a program from a function.
    Run(Language, &'a str),
    /// `int (arguments..., blastoff_matrix results[], char **error)`: calls a BLAStoff function of so many results.
    Call(&'a str, &'a [Parameter], usize),
}

impl Session {
    /// The functions that a BLAStoff source defines, imports or finds in the library.
    pub fn callables(&mut self, source: Source) -> Result<Vec<Callable>, Failed> {
        self.guard(|session| {
            let file = session.sources.add(source);
            blastoff_lang::callables(&mut session.sources, file).map_err(|errors| session.refuse(errors))
        })
    }

    /// Compiles one function of a BLAStoff source, for [`Program::call`]. The source's statements are left out.
    ///
    /// ```
    /// use blastoff_driver::{ElementKind, Form, Input, Options, Parameter, RunOptions, Session, Source};
    ///
    /// let source = Source::new("ranges.bl", "def total(n) { return sum(range(n)); }");
    /// let integer = Parameter { form: Form::Number, element: ElementKind::Integer, background: 0 };
    /// let program = Session::new(Options::default()).compile_call(source, "total", &[integer]).unwrap();
    /// let outcome = program.call(RunOptions::default(), vec![Input::Number(5)]).unwrap().remove(0);
    /// assert_eq!((outcome.tensor.shape(), outcome.element), ((1, 1), ElementKind::Integer));
    /// ```
    pub fn compile_call(
        &mut self,
        source: Source,
        function: &str,
        parameters: &[Parameter],
    ) -> Result<Program, Failed> {
        self.guard(|session| {
            let module = session.module_calling(source, function, parameters)?;
            session.compile_module(module, "main")
        })
    }

    /// Compiles an object file whose C function is `symbol`. It must be linked with the runtime and `libm`.
    pub fn compile_object(
        &mut self,
        source: Source,
        entrance: Entrance<'_>,
        symbol: &str,
        cpu: Cpu,
    ) -> Result<Vec<u8>, Failed> {
        let (runner, constants, parameters) = match entrance {
            Entrance::Main(..) => ("blastoff_standalone_main", Vec::new(), vec![Scalar::I64; 2]),
            Entrance::Run(..) => ("blastoff_standalone_run", Vec::new(), vec![Scalar::I64; 3]),
            Entrance::Call(_, parameters, results) => {
                let described = parameters.iter().flat_map(|parameter| parameter.to_words());
                let register = |parameter: &Parameter| match (parameter.form, parameter.element) {
                    (Form::Number, ElementKind::F64) => Scalar::F64,
                    _ => Scalar::I64,
                };
                let registers = parameters.iter().map(register).chain([Scalar::I64; 2]).collect();
                (
                    "blastoff_standalone_call",
                    [results as u64, parameters.len() as u64].into_iter().chain(described).collect(),
                    registers,
                )
            }
        };
        self.guard(|session| {
            let (module, function) = session.module_for(source, entrance)?;
            let unit = session.runnable_unit(module, function)?;
            let export = Export { symbol, parameters: &parameters, runner, function, constants: &constants };
            unit.object(&export, cpu).map_err(|error| session.fail(error))
        })
    }

    /// The module behind an entrance, and the function of it to start at.
    fn module_for<'a>(
        &mut self,
        source: Source,
        entrance: Entrance<'a>,
    ) -> Result<(Module, &'a str), Failed> {
        match entrance {
            Entrance::Main(language, entry) | Entrance::Run(language, entry) => {
                Ok((self.parse(source, language)?, entry))
            }
            Entrance::Call(function, parameters, _) => {
                Ok((self.module_calling(source, function, parameters)?, "main"))
            }
        }
    }

    /// The module whose `main` calls a function on its inputs.
    fn module_calling(
        &mut self,
        source: Source,
        function: &str,
        parameters: &[Parameter],
    ) -> Result<Module, Failed> {
        let (context, file) = (blastoff_dialects::context(), self.sources.add(source));
        let module = blastoff_lang::compile_call(&context, &mut self.sources, file, function, parameters);
        module.map_err(|errors| self.refuse(errors))
    }
}
