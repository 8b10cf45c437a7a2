//! Which attribute of the edges is their weight, and what each edge then weighs.

use std::collections::BTreeMap;

use super::Request;
use crate::edges::{Role, role};
use crate::error::{Fault, quoted};
use crate::numeral::is_null;
use crate::path::{Column, OrNone};

impl Request<'_> {
    /// The attribute that the path declares to be the weight.
    pub(super) fn weight_attribute(&self) -> Result<Option<&str>, Fault> {
        match &self.declared.weight {
            Some(OrNone::Is(Column::Heading(name))) => Ok(Some(name)),
            Some(OrNone::Is(Column::Position(_))) => {
                Err(Fault::new("this format has no columns, so `weight` cannot be a number"))
            }
            _ => Ok(None),
        }
    }

    /// Refuses a path that names the weight, where the format gives each edge one at most.
    pub(super) fn expect_sole_weight(&self) -> Result<(), Fault> {
        match self.declared.weight {
            Some(OrNone::Is(_)) => {
                Err(Fault::new("this file has one value for each edge, so `weight` can only be `none`"))
            }
            _ => Ok(()),
        }
    }

    /// The weight that is written as `text`, or 1 if weights are not wanted.
    #[inline]
    pub(super) fn weight(&self, text: &str, line: u64) -> Result<f64, Fault> {
        match fast_float2::parse::<f64, _>(text) {
            _ if !self.values => Ok(1.0),
            Ok(weight) if !weight.is_nan() => Ok(weight),
            _ if text.is_empty() || is_null(text.as_bytes()) => self.missing_weight(line),
            _ => Err(Fault::at(line, format!("the weight {} is not a number", quoted(text)))
                .answer("if each edge weighs 1", "weight=none")),
        }
    }

    fn missing_weight(&self, line: u64) -> Result<f64, Fault> {
        self.declared.missing.ok_or_else(|| {
            Fault::at(line, "this edge has no weight")
                .answer("if such an edge weighs 1", "missing=1")
                .answer("if each edge does", "weight=none")
        })
    }
}

/// The attributes of the edges so far. Values are kept only for those that could be the weight.
pub(super) struct Weights<'r> {
    request: Request<'r>,
    declared: Option<String>,
    attributes: BTreeMap<String, Option<Candidate>>,
}

struct Candidate {
    /// Whether the path names it or it is called the weight, and so outranks a quantity such as `length`.
    is_weight: bool,
    default: Option<f64>,
    /// The edges that have it, in ascending order, and their values.
    values: Vec<(usize, f64)>,
    /// The first fault in those, which matters only if it is chosen.
    fault: Option<Fault>,
}

impl<'r> Weights<'r> {
    pub(super) fn new(request: Request<'r>) -> Result<Self, Fault> {
        Ok(Self {
            request,
            declared: request.weight_attribute()?.map(str::to_lowercase),
            attributes: BTreeMap::new(),
        })
    }

    /// Notes the value of an attribute for an `edge`, or else for all edges that do not give their own.
    pub(super) fn set(&mut self, edge: Option<usize>, name: &str, text: &str, line: u64) {
        if !self.request.values {
            return;
        }
        if !self.attributes.contains_key(name) {
            let is_weight = match (&self.declared, role(name)) {
                (Some(declared), _) => (name.to_lowercase() == *declared).then_some(true),
                (None, Some(Role::Weight)) => Some(true),
                (None, Some(Role::Quantity)) => Some(false),
                (None, _) => None,
            };
            let candidate =
                |is_weight| Candidate { is_weight, default: None, values: Vec::new(), fault: None };
            self.attributes.insert(name.into(), is_weight.map(candidate));
        }
        let Some(Some(candidate)) = self.attributes.get_mut(name) else { return };
        match (self.request.weight(text.trim(), line), edge, candidate.values.last()) {
            (Err(fault), ..) => _ = candidate.fault.get_or_insert(fault),
            (Ok(value), None, _) => candidate.default = Some(value),
            (Ok(value), Some(edge), Some(&(last, earlier))) if last == edge => {
                if earlier.to_bits() != value.to_bits() {
                    let fault = Fault::at(line, format!("this edge has several values of {}", quoted(name)));
                    candidate.fault.get_or_insert(fault.answer("if each edge weighs 1", "weight=none"));
                }
            }
            (Ok(value), Some(edge), _) => candidate.values.push((edge, value)),
        }
    }

    /// A function from each edge in turn, and its line, to its weight.
    pub(super) fn chosen(self) -> Result<impl FnMut(usize, u64) -> Result<f64, Fault> + 'r, Fault> {
        let Self { request, declared, attributes } = self;
        let known: Vec<_> = attributes.keys().map(quoted).collect();
        let mut candidates: Vec<_> =
            attributes.into_iter().filter_map(|(name, candidate)| Some((name, candidate?))).collect();
        let has_weight = candidates.iter().any(|(_, candidate)| candidate.is_weight);
        candidates.retain(|(_, candidate)| candidate.is_weight == has_weight);
        let exact = request.weight_attribute()?;
        if candidates.iter().any(|(name, _)| Some(name.as_str()) == exact) {
            candidates.retain(|(name, _)| Some(name.as_str()) == exact);
        }
        if candidates.len() > 1 {
            let doubt = Fault::new("several attributes of the edges could be their weight");
            let offer = |doubt: Fault, (name, _): &(String, _)| {
                doubt.answer(format!("if it is {}", quoted(name)), format!("weight={name}"))
            };
            return Err(candidates.iter().fold(doubt, offer).answer("if each edge weighs 1", "weight=none"));
        }
        let (values, default) = match (candidates.pop(), exact.filter(|_| request.values)) {
            (None, Some(name)) => return Err(no_such_attribute("edge", name, &known)),
            (None, None) => (Vec::new(), Some(1.0)),
            (Some((_, Candidate { fault: Some(fault), .. })), _) => return Err(fault),
            // That an edge without a `weight` weighs 1 is the rule of GEXF and of NetworkX.
            (Some((_, Candidate { values, default, is_weight, .. })), _) => {
                let usual = (is_weight && declared.is_none()).then_some(1.0);
                (values, default.or(request.declared.missing).or(usual))
            }
        };
        let mut values = values.into_iter().peekable();
        Ok(move |edge: usize, line: u64| {
            let own = values.next_if(|&(owner, _)| owner == edge).map(|(_, value)| value);
            own.or(default).map_or_else(|| request.missing_weight(line), Ok)
        })
    }
}

/// The refusal of a path that names an attribute which no `owner` has. The `known` ones are quoted.
pub(super) fn no_such_attribute(owner: &str, name: &str, known: &[String]) -> Fault {
    let known = if known.is_empty() { "none".into() } else { known.join(", ") };
    Fault::new(format!("no {owner} has the attribute {}; they have {known}", quoted(name)))
}
