//! Does to a header what the build of HiGHS does, and prints the bindings.

fn main() {
    let header = std::env::args().nth(1).expect("give a header");
    let builder = bindgen::Builder::default().formatter(bindgen::Formatter::None);
    println!("{}", builder.header(header).generate().expect("bindgen failed"));
}
