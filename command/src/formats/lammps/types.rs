//! The two names of an atom type in a data file: its number and its label.

use std::collections::HashMap;

use super::section::Section;
use crate::formats::{Label, Labels, Naming};

pub(super) struct TypeLabels<'a> {
    numbers: HashMap<Label<'a>, Label<'a>>,
    labels: HashMap<Label<'a>, Label<'a>>,
}

impl<'a> TypeLabels<'a> {
    /// Without a section of labels, the comments in `Masses` serve, where many tools name the types.
    pub fn new(section: Option<&'a Section>, masses: Option<&'a Section>) -> Self {
        let rows = section.into_iter().flat_map(Section::rows);
        let mut labels: HashMap<Label<'a>, Label<'a>> =
            rows.map(|row| (row.word(0).into(), row.word(1).into())).collect();
        let numbers = labels.iter().map(|(&number, &label)| (label, number)).collect();
        if section.is_none() {
            labels.extend(masses.into_iter().flat_map(Section::rows).filter_map(|row| {
                let name = row.text.split_once('#')?.1.split_whitespace().next()?;
                name.starts_with(char::is_alphabetic).then(|| (Label::from(row.word(0)), Label::from(name)))
            }));
        }
        Self { numbers, labels }
    }

    /// A label that only the input script defines stays as it is.
    pub fn number_of<'b>(&self, kind: Label<'b>) -> Label<'b>
    where
        'a: 'b,
    {
        let numbers: &HashMap<Label<'b>, Label<'b>> = &self.numbers;
        match kind {
            Label::Integer(_) => kind,
            Label::Text(_) => numbers.get(&kind).copied().unwrap_or(kind),
        }
    }

    /// The naming by label, of types that are given by number.
    pub fn naming(&self, numbers: &Labels) -> Option<Naming> {
        let labels = numbers.iter().map(|number| self.labels.get(&number).copied().unwrap_or(number));
        (!self.labels.is_empty()).then(|| Naming { title: "label".into(), labels: labels.collect() })
    }
}
