//! Functions and structured control flow. Each region is a closure, so the Rust nests as the IR does.

use crate::ops::{func, scf};
use crate::{Block, Builder, Op, Type, Value};

fn types_of<'m>(values: &[Value<'m>]) -> Vec<Type<'m>> {
    values.iter().map(|value| value.ty()).collect()
}

impl<'m> Builder<'m> {
    /// A public function whose results are what `body` gives.
    pub fn function(
        self,
        name: &str,
        parameters: &[Type<'m>],
        body: impl FnOnce(Self, &[Value<'m>]) -> Vec<Value<'m>>,
    ) -> Op<'m> {
        let inner = self.nested(parameters);
        let results = body(inner, &inner.block().arguments().collect::<Vec<_>>());
        inner.op(func::RETURN).operands(results).build();
        self.function_of(name, inner.block())
    }

    /// A public function made of a block that ends in `func.return`.
    pub fn function_of(self, name: &str, body: Block<'m>) -> Op<'m> {
        let parameters: Vec<_> = body.arguments().map(Value::ty).collect();
        let results: Vec<_> = body.terminator().operands().map(Value::ty).collect();
        let signature = self.type_attribute(self.function_type(&parameters, &results));
        self.op(func::FUNC).text("sym_name", name).attribute("function_type", signature).region(body).build()
    }

    /// A private function with no body.
    pub fn declare(self, name: &str, parameters: &[Type<'m>], results: &[Type<'m>]) -> Op<'m> {
        let signature = self.type_attribute(self.function_type(parameters, results));
        let function = self.op(func::FUNC).text("sym_name", name).text("sym_visibility", "private");
        function.attribute("function_type", signature).region(None).build()
    }

    /// `func.call`.
    pub fn call(self, name: &str, arguments: &[Value<'m>], results: &[Type<'m>]) -> Op<'m> {
        let call = self.op(func::CALL).attribute("callee", self.symbol_attribute(name));
        call.operands(arguments.iter().copied()).results(results.iter().copied()).build()
    }

    /// Ends this builder's block with `scf.yield`, and gives the block.
    pub fn yielding(self, values: &[Value<'m>]) -> Block<'m> {
        self.op(scf::YIELD).operands(values.iter().copied()).build();
        self.block()
    }

    /// An `scf.if` with no results and no `else`.
    pub fn when(self, condition: Value<'m>, then: impl FnOnce(Self)) -> Op<'m> {
        let inner = self.nested(&[]);
        then(inner);
        self.op(scf::IF).operands([condition]).region(inner.yielding(&[])).region(None).build()
    }

    /// An `scf.if` whose results are what its branches give.
    pub fn if_else(
        self,
        condition: Value<'m>,
        then: impl FnOnce(Self) -> Vec<Value<'m>>,
        otherwise: impl FnOnce(Self) -> Vec<Value<'m>>,
    ) -> Vec<Value<'m>> {
        let (yes, no) = (self.nested(&[]), self.nested(&[]));
        let values = then(yes);
        let branches = [yes.yielding(&values), no.yielding(&otherwise(no))];
        self.op(scf::IF)
            .operands([condition])
            .results(types_of(&values))
            .regions(branches)
            .build()
            .results()
            .collect()
    }

    /// An `scf.for` from `start` up to `end` that carries nothing.
    pub fn for_range(self, start: Value<'m>, end: Value<'m>, body: impl FnOnce(Self, Value<'m>)) {
        self.for_step(start, end, 1, body);
    }

    /// As [`for_range`](Self::for_range), in steps of any positive size.
    pub fn for_step(self, start: Value<'m>, end: Value<'m>, step: i64, body: impl FnOnce(Self, Value<'m>)) {
        let inner = self.nested(&[start.ty()]);
        body(inner, inner.block().argument(0));
        let step = self.number(start.ty(), step);
        self.op(scf::FOR).operands([start, end, step]).region(inner.yielding(&[])).build();
    }

    /// An `scf.while` that carries `initial` from round to round, and gives the last values.
    pub fn while_loop(
        self,
        initial: &[Value<'m>],
        condition: impl FnOnce(Self, &[Value<'m>]) -> Value<'m>,
        body: impl FnOnce(Self, &[Value<'m>]) -> Vec<Value<'m>>,
    ) -> Vec<Value<'m>> {
        let types = types_of(initial);
        let (before, after) = (self.nested(&types), self.nested(&types));
        let carried: Vec<_> = before.block().arguments().collect();
        let more = condition(before, &carried);
        before.op(scf::CONDITION).operands([more]).operands(carried).build();
        after.yielding(&body(after, &after.block().arguments().collect::<Vec<_>>()));
        let op = self.op(scf::WHILE).operands(initial.iter().copied()).results(types);
        op.regions([before.block(), after.block()]).build().results().collect()
    }
}
