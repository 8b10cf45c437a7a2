//! Entry-wise operations, each as the cheapest ops that the laws of its function allow: none at all, a mask, a
//! map over one tensor, or a `combine`.

use blastoff_dialects::formula::Role;

use super::laws::{Function, Table};
use super::{Concern, Form, Matrix, Origin, Shape, Stored};
use crate::residual::{Combine, Formula, Input, Mask, Operand, Residual};
use crate::scalar::{Facts, INFINITY, Kind, NEGATIVE_INFINITY, ONE, Scalar, TRUE, Unknown, ZERO};

impl<'m> Residual<'m> {
    /// A function of each value of a matrix.
    pub(crate) fn map(&self, matrix: &Matrix, function: impl Fn(Scalar) -> Scalar) -> Matrix {
        self.entrywise(&[*matrix], matrix.shape, &|values| function(values[0]))
    }

    /// A function of the values at each position of operands that were checked to stretch to a shape.
    pub(crate) fn entrywise(&self, operands: &[Matrix], shape: Shape, function: Function<'_>) -> Matrix {
        if let Some(places) = shape.places()
            && (shape == Shape::NUMBER || operands.iter().all(|operand| operand.cells().is_some()))
        {
            let at = |size: Scalar, position| if size == ONE { ZERO } else { position };
            let cells: Vec<_> = places
                .map(|(row, column)| {
                    let value =
                        |it: &Matrix| self.element(it, at(it.shape.rows, row), at(it.shape.columns, column));
                    function(&operands.iter().map(value).collect::<Vec<_>>())
                })
                .collect();
            let backgrounds =
                || function(&operands.iter().map(|operand| operand.background).collect::<Vec<_>>());
            return Matrix::of_cells(
                shape,
                cells.first().copied().unwrap_or_else(backgrounds).is_real(),
                cells,
            );
        }
        let mut lifted: Vec<Matrix> = Vec::new();
        for (at, operand) in operands.iter().enumerate() {
            let twin = operands[..at].iter().position(|earlier| earlier == operand);
            lifted.push(twin.map_or_else(
                || self.stretch(&self.finite_beside_infinity(operands, at, function), shape),
                |twin| lifted[twin],
            ));
        }
        let mut table = Table::new(self, &lifted, function);
        while let Some(operands) = table.pruned() {
            table = Table::new(self, &operands, function);
        }
        if table.sources.is_empty() {
            return Matrix::filled(shape, table.background());
        }
        // A matrix that lies within a plain one is no larger than that, and so makes a good mask itself.
        let is_costly = |at: usize| table.sources[at].origin() == Origin::Costly;
        let bounds = |at| shape.form() == Form::Matrix && table.requires(at) && !is_costly(at);
        let costly = (0..table.sources.len()).any(is_costly) && !(0..table.sources.len()).any(bounds);
        let spans = self.spans(&table.sources, operands, shape);
        let simple = spans.then(|| self.of_one_tensor(&table, shape)).flatten();
        let origin = match () {
            () if costly => Origin::Costly,
            () if spans && simple.is_none() => self.blanking(&table, shape).unwrap_or(Origin::Plain),
            () => Origin::Plain,
        };
        let result = simple.unwrap_or_else(|| self.combine(&table, shape));
        let provisos = Concern::ALL.map(|concern| {
            let (provided, condition) = table.provided(concern)?;
            concern.guess().follows_from(provided.content().facts).then_some((condition, concern.guess()))
        });
        result.with(|stored| Stored { origin, provisos, ..stored })
    }

    /// A vector over zeros, if its own background would keep a matrix's infinite one from surviving a function, as
    /// `-inf` does in `S .- best`. Any other operand stays as it is.
    fn finite_beside_infinity(&self, operands: &[Matrix], at: usize, function: Function<'_>) -> Matrix {
        let operand = operands[at];
        let is_infinite = |number: Scalar| number.float().is_some_and(f64::is_infinite);
        if operand.form() == Form::Matrix
            || operand.stored().is_none()
            || self.facts(operand.background).finite
            || !operands.iter().any(|other| other.form() == Form::Matrix && is_infinite(other.background))
        {
            return operand;
        }
        let mut backgrounds: Vec<_> = operands.iter().map(|operand| operand.background).collect();
        let own = function(&backgrounds);
        backgrounds[at] = self.symbol(Unknown::new(Kind::Float, Facts { finite: true, ..Facts::NONE }));
        let usual = function(&backgrounds);
        if is_infinite(usual) && own != usual { self.over_zeros(&operand) } else { operand }
    }

    /// The origin of a `combine`, if it is [`Origin::Blanked`].
    fn blanking(&self, table: &Table<'_, 'm>, shape: Shape) -> Option<Origin> {
        let mask = (0..2).find(|&mask| shape.form() != Form::Matrix && table.is_blanked_by(mask))?;
        let [own, length] = [table.sources[mask].shape, shape].map(|it| self.multiply(it.rows, it.columns));
        Some(Origin::Blanked { mask, stretches: self.select(self.equal(own, ONE), length, ONE) })
    }

    /// Whether some tensors alone stretch to the shape that all the operands do.
    fn spans(&self, sources: &[Matrix], operands: &[Matrix], shape: Shape) -> bool {
        (0..2).all(|axis| {
            let held = |size| sources.iter().any(|source| self.surely_equal(source.shape.both()[axis], size));
            let mut sizes = operands.iter().map(|operand| operand.shape.both()[axis]);
            held(shape.both()[axis]) || sizes.all(|size| size == ONE || held(size))
        })
    }

    /// The result, if it is a function of the entries of one tensor, perhaps under the mask of another.
    fn of_one_tensor(&self, table: &Table<'_, 'm>, shape: Shape) -> Option<Matrix> {
        match &table.sources[..] {
            [only] => {
                Some(self.map_entries(&Matrix { shape, ..*only }, table.background(), table.varying(1, 0)))
            }
            [first, _] => {
                // What is costly is better masked than used as a mask.
                let masks = if first.origin() == Origin::Costly { [1, 0] } else { [0, 1] };
                let (mask, case) =
                    masks.into_iter().find_map(|mask| Some((mask, table.masked_case(mask)?)))?;
                let (input, complement) = (&table.sources[1 - mask], case & 1 << mask == 0);
                let tensor = self.masked(input.pattern(), table.sources[mask].pattern(), complement);
                let masked = self.moved(input, tensor, shape);
                Some(self.map_entries(&masked, table.background(), table.varying(case, 1 - mask)))
            }
            _ => None,
        }
    }

    /// The matrix over a background whose entries are a function of those of another.
    fn map_entries(
        &self,
        matrix: &Matrix,
        background: Scalar,
        function: impl Fn(Scalar) -> Scalar,
    ) -> Matrix {
        let entry = self.any_entry(matrix);
        let result = function(entry);
        let content = self.content_of(result, background);
        let distinct = self.unequal(result, background) == TRUE;
        let unchanged = result == self.promote(entry, result.is_real());
        if content.uniform().is_none() && !unchanged {
            let mapped = self.apply(matrix, function);
            return if distinct {
                self.wrap(mapped, matrix.shape, background, content)
            } else {
                self.tidy(&self.wrap_loose(mapped, matrix.shape, background, content))
            };
        }
        let tensor = match distinct {
            true => matrix.pattern(),
            false => self.filter(matrix, &[], |entry, _| self.unequal(function(entry), background)),
        };
        let same_type = tensor.kind() == Kind::element(result.is_real());
        let exact = unchanged && same_type && matrix.stored().is_some_and(|stored| stored.exact);
        self.wrap(tensor, matrix.shape, background, content).with(|stored| Stored { exact, ..stored })
    }

    /// A tensor that holds a function of each entry of a matrix.
    pub(super) fn apply(&self, matrix: &Matrix, function: impl Fn(Scalar) -> Scalar) -> Operand {
        let parameters = [self.element_of(matrix)];
        let function = self.region(Role::TransformOut, &parameters, |it| function(self.entry(matrix, it[0])));
        self.formula(Formula::Apply { input: matrix.pattern(), function })
    }

    /// The part of a matrix's tensor whose entries, and perhaps positions, pass a test.
    pub(super) fn filter(
        &self,
        matrix: &Matrix,
        position: &[Unknown],
        test: impl Fn(Scalar, &[Scalar]) -> Scalar,
    ) -> Operand {
        let parameters = [&[self.element_of(matrix)], position].concat();
        let test = self.region(Role::SelectOut, &parameters, |it| test(self.entry(matrix, it[0]), &it[1..]));
        self.formula(Formula::Select { input: matrix.pattern(), test })
    }

    pub(super) fn masked(&self, input: Operand, mask: Operand, complement: bool) -> Operand {
        self.formula(Formula::Mask { input, mask: Mask { tensor: mask, complement } })
    }

    fn combine(&self, table: &Table<'_, 'm>, shape: Shape) -> Matrix {
        let (sources, background, content) = (&table.sources, table.background(), table.content());
        let inputs =
            self.needed_parts(table).into_iter().zip(sources).enumerate().map(|(at, (tensor, source))| {
                Input {
                    tensor,
                    default: self.value(source.background),
                    stored: source.uniform(),
                    required: table.requires(at),
                }
            });
        let inputs = inputs.collect();
        let parameters = sources.iter().map(|source| {
            let facts = self.content(source).facts.meet(self.facts(source.background));
            Unknown::new(Kind::element(source.is_real()), facts)
        });
        let function =
            self.region(Role::TransformOut, &parameters.collect::<Vec<_>>(), |it| table.dense_result(it));
        let tensor = self.formula(Formula::Combine(Box::new(Combine {
            inputs,
            sizes: self.sizes(shape),
            background: self.value(background),
            everywhere: None,
            base: self.base(table),
            uniform: content.uniform(),
            function,
        })));
        self.wrap(tensor, shape, background, content)
    }

    /// The source that is best updated in place to give the result, if any can be.
    fn base(&self, table: &Table<'_, 'm>) -> Option<usize> {
        let stored = table.sources.iter().enumerate().filter_map(|(at, source)| Some((at, source.stored()?)));
        stored
            .filter(|&(at, stored)| stored.exact && !stored.loose && table.copies(at))
            .min_by_key(|(_, stored)| {
                (Some(stored.tensor) != self.replaced.get(), stored.origin == Origin::Costly)
            })
            .map(|(at, _)| at)
    }

    /// The tensor of each source, masked down to where the result depends on it.
    ///
    /// A mask is never masked by one other, or two tensors could each give way to the other.
    fn needed_parts(&self, table: &Table<'_, 'm>) -> Vec<Operand> {
        let sources = &table.sources;
        let mut tensors: Vec<_> = (sources.iter())
            .map(|source| match source.stored() {
                Some(Stored { exact: false, uniform: None, .. }) => self.apply(source, |entry| entry),
                _ => source.pattern(),
            })
            .collect();
        let (mut masks, mut masked) = (vec![false; sources.len()], vec![false; sources.len()]);
        for (source, other) in (0..sources.len()).flat_map(|a| (0..sources.len()).map(move |b| (a, b))) {
            if source != other
                && !masks[source]
                && !masked[other]
                && let Some(mask) = self.mask_for(table, source, other)
            {
                tensors[source] = self.masked(tensors[source], mask.tensor, mask.complement);
                (masked[source], masks[other]) = (true, true);
            }
        }
        if let Some((source, mask)) = self.joint_mask(table).filter(|&(source, _)| !masked[source]) {
            tensors[source] = self.masked(tensors[source], mask, false);
        }
        tensors
    }

    /// A costly matrix that only chooses among plain ones, as in `where(v .< v^T, A, B)`, and their joint pattern.
    fn joint_mask(&self, table: &Table<'_, 'm>) -> Option<(usize, Operand)> {
        let sources = &table.sources;
        let (costly, plain): (Vec<_>, Vec<_>) =
            (0..sources.len()).partition(|&at| sources[at].origin() == Origin::Costly);
        let [source] = costly[..] else { return None };
        // What is required drives the kernel as it is.
        let is_free = |&at: &usize| !table.requires(at);
        let pays = sources[source].form() == Form::Matrix && plain.len() > 1 && plain.iter().all(is_free);
        (pays && table.ignores_alone(source)).then_some(())?;
        let patterns = plain.iter().map(|&at| self.apply(&sources[at], |_| ONE));
        Some((source, patterns.reduce(|a, b| self.formula(Formula::Overlay { a, b }))?))
    }

    /// The mask that another source gives to one, if that saves work.
    fn mask_for(&self, table: &Table<'_, 'm>, source: usize, other: usize) -> Option<Mask> {
        let (mask, costly) = (&table.sources[other], table.sources[source].origin() == Origin::Costly);
        let tensor = mask.pattern();
        if table.requires(other) {
            // The kernel is driven by it as it is.
            return None;
        }
        if table.ignores_where(source, other, false) {
            return Some(Mask { tensor, complement: false });
        }
        if costly && table.ignores_where(source, other, true) {
            return Some(Mask { tensor, complement: true });
        }
        if !costly {
            return None;
        }
        // It may yet be a mask under a condition that is likely, and where that fails it can allow everything.
        let zeros = [Scalar::zero(mask.is_real()), INFINITY, NEGATIVE_INFINITY].into_iter();
        let zeros = zeros.filter(|zero| !mask.background.is_constant() && zero.is_real() == mask.is_real());
        let guesses = zeros.map(|zero| (table.supposing(other, zero), self.equal(mask.background, zero)));
        let guesses: Vec<_> = guesses.collect();
        let provided = Concern::ALL.into_iter().filter_map(|concern| table.provided(concern));
        let both = guesses.iter().filter_map(|(guess, supposed)| {
            guess.provided(Concern::Size).map(|(table, provided)| (table, self.and(*supposed, provided)))
        });
        let both: Vec<_> = both.collect();
        let (_, condition) = guesses.into_iter().chain(provided).chain(both).find(|(guess, _)| {
            guess.sources.len() == table.sources.len() && guess.ignores_where(source, other, false)
        })?;
        let filler = Scalar::zero(tensor.kind() == Kind::Float);
        let everywhere = self.fill(filler, mask.shape, self.not(condition));
        Some(Mask { tensor: self.formula(Formula::Overlay { a: tensor, b: everywhere }), complement: false })
    }
}
