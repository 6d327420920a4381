cmake_minimum_required(VERSION 3.20)
project(tourproof LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT
  OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/tourproof/kernel/*.cpp)
# No flag names a processor: scan.cpp picks its vector instructions when it runs.
nanobind_add_module(_core NOMINSIZE ${sources})
target_include_directories(_core PRIVATE src/tourproof/kernel)
target_link_libraries(_core PRIVATE Threads::Threads)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wno-sign-compare)
endif()

install(TARGETS _core LIBRARY DESTINATION tourproof/kernel)
