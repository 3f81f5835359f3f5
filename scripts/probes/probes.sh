# shellcheck shell=sh disable=SC2154
# Each function succeeds if a tool can do the work that it is wanted for. `scripts/with` reads this
# file, and sets $root, $tools and $scratch.

any_exists() {
    for path; do [ -e "$path" ] && return; done
    return 1
}

rust_is_at_least() {
    version="$(rustc --version | cut -d ' ' -f 2)"
    [ "$(printf '%s\n' "$1" "$version" | sort -V | head -n 1)" = "$1" ]
}

compiles_cxx() {
    printf '#include <new>\nint main() { delete new int; }\n' >"$scratch/probe.cpp"
    # shellcheck disable=SC2086 # CXX may be a command with arguments.
    ${CXX:-c++} -std=c++11 -o "$scratch/probe-cxx" "$scratch/probe.cpp"
}

runs_makefiles() {
    printf 'all:\n\t@true\n' | MAKEFLAGS='' make -f -
}

# pip's copy is there only if the system's did not work, so it goes first. HiGHS asks for 3.15.
configures_with_cmake() {
    [ ! -d "$tools/cmake/cmake/data/bin" ] || PATH="$tools/cmake/cmake/data/bin:$PATH"
    printf 'cmake_minimum_required(VERSION 3.15)\nproject(probe NONE)\n' >"$scratch/CMakeLists.txt"
    rm -rf "$scratch/cmake"
    "${CMAKE:-cmake}" -S "$scratch" -B "$scratch/cmake"
}

# Where bindgen looks, and under the same names.
libclang_candidates() {
    [ ! -f "${LIBCLANG_PATH:-}" ] || echo "$LIBCLANG_PATH"
    for folder in "${LIBCLANG_PATH:-/usr/lib}" "$(llvm-config --libdir || echo /usr/lib)" /usr/lib*/llvm*/lib /usr/lib*/* \
        /usr/lib* /usr/local/lib* /Library/Developer/CommandLineTools/usr/lib "$tools/libclang/clang/native"; do
        for file in "$folder"/libclang.so* "$folder"/libclang-[0-9]*.so* "$folder"/libclang.dylib; do
            [ ! -f "$file" ] || echo "$file"
        done
    done
}

# Finds the first library that loads and parses the headers that HiGHS includes, as $libclang.
# bindgen is pointed at it only if it could not be left to choose, because HiGHS is compiled again
# whenever LIBCLANG_PATH changes, as between `make` and a plain `cargo build`.
# shellcheck disable=SC2086 # CC and the extra arguments are lists of words.
parses_with_libclang() {
    ${CC:-cc} -o "$scratch/probe-libclang" "$root/scripts/probes/libclang.c" -ldl || return 1
    printf '#include <%s.h>\n' inttypes stddef stdio >"$scratch/probe.h"
    given="${BINDGEN_EXTRA_CLANG_ARGS:-}"
    # pip's libclang comes without the compiler's own headers.
    with_headers="${given:+$given }-I$(${CC:-cc} -print-file-name=include)"
    # One library is often there under several names.
    libclang_candidates | while IFS= read -r library; do
        printf '%s\t%s\n' "$(realpath "$library")" "$library"
    done | awk -F '\t' '!seen[$1]++ { print $2 }' >"$scratch/candidates"
    libclang='' all_work=true
    while IFS= read -r library; do
        if "$scratch/probe-libclang" "$library" "$scratch/probe.h" $given; then
            if [ -z "$libclang" ]; then libclang="$library" arguments="$given"; fi
        else
            all_work=false
            if [ -z "$libclang" ] && "$scratch/probe-libclang" "$library" "$scratch/probe.h" $with_headers; then
                libclang="$library" arguments="$with_headers"
            fi
        fi
    done <"$scratch/candidates"
    [ -n "$libclang" ] || return 1
    if ! $all_work || [ -n "${LIBCLANG_PATH:-}" ] || [ "${libclang#"$tools"}" != "$libclang" ]; then
        export LIBCLANG_PATH="$libclang"
    fi
    [ -z "$arguments" ] || export BINDGEN_EXTRA_CLANG_ARGS="$arguments"
}

makes_python_environments() {
    python3 -m venv --clear "$scratch/venv"
}

write_model() {
    printf 'Minimize\n cost: x\nSubject To\n least: x >= 41.5\nGenerals\n x\nEnd\n' >"$scratch/probe.lp"
}

solves_with_cbc() {
    write_model && cbc "$scratch/probe.lp" solve | grep 'Objective value: *42'
}

solves_with_glpk() {
    write_model && glpsol --lp "$scratch/probe.lp" | grep 'INTEGER OPTIMAL'
}

opens_pages() {
    echo '<body><script>document.body.textContent = 6 * 7</script>' >"$scratch/probe.html"
    # Chromium will not start as root with its sandbox on.
    if [ "$(id -u)" = 0 ]; then set -- --no-sandbox; fi
    "${CHROMIUM:-chromium}" "$@" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir="$scratch/profile" --dump-dom "file://$scratch/probe.html" |
        grep '>42'
}

typesets_tables() {
    printf '%s\n' '\documentclass{article}\usepackage{booktabs,geometry}\begin{document}a\end{document}' >"$scratch/probe.tex"
    pdflatex -interaction=nonstopmode -halt-on-error -output-directory "$scratch" "$scratch/probe.tex"
}

# The program finds fonts by the names of their files.
has_chinese_font() {
    any_exists /usr/share/fonts/*/wqy/wqy*.tt? /usr/share/fonts/*/noto/NotoSansCJK*
}

starts_slurm() {
    slurmctld -V && slurmd -V && munged --version && command -v sbatch
}

checks_shell() {
    printf '#!/bin/sh\ntrue\n' | shellcheck -
}

checks_c() {
    echo 'int main(void) { return 0; }' >"$scratch/probe.c"
    cppcheck --error-exitcode=1 "$scratch/probe.c"
}

runs_npm() {
    npm --version
}

checks_javascript() {
    [ -x "$tools/node_modules/.bin/eslint" ] && tsc --version &&
        echo | (cd "$root" && eslint --config .ci/eslint.config.cjs --stdin)
}
