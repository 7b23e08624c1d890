cmake_minimum_required(VERSION 3.20)
project(hil VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Hardware-in-the-loop test harness for power converters")

option(HIL_WERROR "Treat warnings as errors" OFF)
option(BUILD_TESTING "Build the tests" OFF)
set(HIL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)

add_subdirectory(protocol)
add_subdirectory(plant-model)
add_subdirectory(target-fw)
add_subdirectory(hil-host)
include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
