//! The frames of an experiment.

use super::fault::{Faults, fault};
use super::frame::Frame;
use super::schema::FrameName;
use super::solved::Solved;
use crate::sweep::Sweep;

pub(crate) struct Frames<'a> {
    pub sweep: &'a Sweep,
    pub currency: String,
    /// Empty before the sweep is run, when the frames serve only to check the declarations.
    pub solved: Vec<Solved>,
    pub points: Frame,
    pub others: Vec<(FrameName, Frame)>,
    pub remarks: Vec<(FrameName, String)>,
}

impl<'a> Frames<'a> {
    pub fn all(&self) -> impl Iterator<Item = (FrameName, &Frame)> {
        [(FrameName::Points, &self.points)]
            .into_iter()
            .chain(self.others.iter().map(|(name, frame)| (*name, frame)))
    }

    pub fn get(&self, name: FrameName) -> Result<&Frame, Faults> {
        self.all().find(|(own, _)| *own == name).map(|(_, frame)| frame).ok_or_else(|| absent(name))
    }

    pub fn get_mut(&mut self, name: FrameName) -> Result<&mut Frame, Faults> {
        let other = self.others.iter_mut().find(|(own, _)| *own == name).map(|(_, frame)| frame);
        if name == FrameName::Points {
            Ok(&mut self.points)
        } else {
            other.ok_or_else(|| absent(name))
        }
    }

    /// What a reader of this frame must be told.
    pub fn remark(&self, name: FrameName) -> Option<String> {
        self.remarks.iter().find(|(own, _)| *own == name).map(|(_, remark)| remark.clone())
    }
}

impl FrameName {
    pub fn stem(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

fn absent(name: FrameName) -> Faults {
    let remedy = match name {
        FrameName::Effects => "add a [one_at_a_time] design",
        FrameName::Indices => "add a [sample] with method = \"saltelli\"",
        _ => "add a [simulate] table",
    };
    fault("from", format!("the experiment has no {}", name.stem()), remedy)
}
