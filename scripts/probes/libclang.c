/* Usage: libclang LIBRARY HEADER [ARGUMENT...]
 * Does what bindgen will do: loads the library, and parses the header without an error. */
#include <dlfcn.h>
#include <stdio.h>

enum { SEVERITY_ERROR = 3 };

typedef void *create_index(int, int);
typedef void *parse(void *, const char *, char **, int, void *, unsigned, unsigned);
typedef unsigned count_diagnostics(void *);
typedef void *get_diagnostic(void *, unsigned);
typedef int get_severity(void *);

static int refuse(const char *library, const char *cause) {
    fprintf(stderr, "%s: %s\n", library, cause);
    return 1;
}

int main(int argc, char **argv) {
    if (argc < 3) return refuse(argv[0], "give a library and a header");
    void *library = dlopen(argv[1], RTLD_LAZY);
    if (!library) return refuse(argv[1], dlerror());

    create_index *index = (create_index *)dlsym(library, "clang_createIndex");
    parse *read = (parse *)dlsym(library, "clang_parseTranslationUnit");
    count_diagnostics *count = (count_diagnostics *)dlsym(library, "clang_getNumDiagnostics");
    get_diagnostic *diagnostic = (get_diagnostic *)dlsym(library, "clang_getDiagnostic");
    get_severity *severity = (get_severity *)dlsym(library, "clang_getDiagnosticSeverity");
    if (!index || !read || !count || !diagnostic || !severity) return refuse(argv[1], "is not libclang");
    /* This came with version 9, the oldest that bindgen takes. */
    if (!dlsym(library, "clang_Cursor_isAnonymousRecordDecl")) return refuse(argv[1], "is older than 9");

    void *unit = read(index(0, 0), argv[2], argv + 3, argc - 3, NULL, 0, 0);
    if (!unit) return refuse(argv[1], "cannot parse a header");
    for (unsigned each = 0; each < count(unit); each++) {
        if (severity(diagnostic(unit, each)) >= SEVERITY_ERROR) {
            return refuse(argv[1], "does not find the standard headers");
        }
    }
    return 0;
}
