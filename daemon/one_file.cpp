// mlstcd and mlstcctl as one program, so that a static build holds each library only once.
#include <string_view>

#include "daemon/ctl/run.hpp"
#include "daemon/run.hpp"

#ifdef _LIBCPP_VERSION
// It would take 110 kB to spell out the type of an exception that nothing catches.
extern "C" char* __cxa_demangle(const char*, char*, std::size_t*, int*) {  // NOLINT: libc++'s name
    return nullptr;
}
#endif

int main(int argc, char** argv) {
    const std::string_view path = argc > 0 ? argv[0] : "";
    const bool is_ctl = path.substr(path.rfind('/') + 1).starts_with("mlstcctl");
    return (is_ctl ? mlstc::ctl::run : mlstc::service::run)({argv, argv + argc});
}
