//! What a figure shows, as a viewer draws it, whatever markup it is written in.

use resvg::usvg::{Group, Node, Options, Paint, Tree, fontdb::Database};

use crate::support::repository;

pub type Colour = [u8; 3];

/// A line or an area. Lengths are in points, from the top left corner.
pub struct Shape {
    pub fill: Option<Colour>,
    pub stroke: Option<Colour>,
    pub is_dashed: bool,
    pub corners: Vec<(f64, f64)>,
    pub width: f64,
    pub height: f64,
}

#[derive(Default)]
pub struct Drawing {
    pub shapes: Vec<Shape>,
    /// Every text, with a space after each.
    pub words: String,
    /// In points.
    pub font_size: f64,
}

const POINTS_PER_PIXEL: f64 = 0.75;

impl Drawing {
    pub fn of(svg: &str) -> Self {
        let mut fonts = Database::new();
        fonts.load_font_file(repository("assets/LiberationSans-Regular.ttf")).unwrap();
        let options = Options { fontdb: fonts.into(), ..Options::default() };
        let mut drawing = Self::default();
        drawing.add(Tree::from_str(svg, &options).unwrap().root());
        drawing
    }

    fn add(&mut self, group: &Group) {
        let colour = |paint: &Paint| match paint {
            Paint::Color(colour) => Some([colour.red, colour.green, colour.blue]),
            _ => None,
        };
        for node in group.children() {
            let scale = f64::from(node.abs_transform().get_scale().0) * POINTS_PER_PIXEL;
            match node {
                Node::Group(inner) => self.add(inner),
                Node::Text(text) => {
                    self.words.extend(text.chunks().iter().flat_map(|chunk| [chunk.text(), " "]));
                    let size = text.chunks()[0].spans()[0].font_size().get();
                    self.font_size = scale * f64::from(size);
                }
                Node::Path(path) => self.shapes.push(Shape {
                    fill: path.fill().and_then(|fill| colour(fill.paint())),
                    stroke: path.stroke().and_then(|stroke| colour(stroke.paint())),
                    is_dashed: path.stroke().is_some_and(|stroke| stroke.dasharray().is_some()),
                    corners: (path.data().points().iter())
                        .map(|at| (scale * f64::from(at.x), scale * f64::from(at.y)))
                        .collect(),
                    width: scale * f64::from(path.bounding_box().width()),
                    height: scale * f64::from(path.bounding_box().height()),
                }),
                Node::Image(_) => panic!("a figure has no bitmaps"),
            }
        }
    }

    pub fn lines(&self, colour: Colour) -> Vec<&Shape> {
        self.shapes.iter().filter(|shape| shape.stroke == Some(colour)).collect()
    }

    /// How many outlines are this many points across and high.
    pub fn rings(&self, diameter: f64) -> usize {
        let fits = |length: f64| (length - diameter).abs() < 0.1;
        let outlines = self.shapes.iter().filter(|shape| shape.stroke.is_some());
        outlines.filter(|shape| fits(shape.width) && fits(shape.height)).count()
    }
}
