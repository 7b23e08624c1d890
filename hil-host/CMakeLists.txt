find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(HOST REQUIRED IMPORTED_TARGET yaml-0.1 jansson libserialport libmodbus)
# It has no file for pkg-config, and the one for CMake needs its server program too.
find_library(HIL_CIVETWEB civetweb REQUIRED)

# Everything but main(), so that the tests link the same code as the program.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(hil_host STATIC ${sources})
target_compile_definitions(hil_host PUBLIC _GNU_SOURCE HIL_VERSION="${PROJECT_VERSION}")
# Against Spectre, kernels restrict the prediction of indirect jumps. One in the meters' switch can
# then cost a third of a lockstep run.
target_compile_options(hil_host PRIVATE -fno-jump-tables)
target_link_libraries(hil_host PUBLIC hil_firmware hil_protocol hil_plant PkgConfig::HOST
                                      ${HIL_CIVETWEB} Threads::Threads ${CMAKE_DL_LIBS} rt m)

# A folder that needs more than its C files compiled says so in a build.cmake.
file(GLOB_RECURSE extras CONFIGURE_DEPENDS build.cmake)
foreach(extra IN LISTS extras)
  include(${extra})
endforeach()
