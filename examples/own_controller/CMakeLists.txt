cmake_minimum_required(VERSION 3.22)
project(own_controller LANGUAGES CXX)

find_package(tokenrace 0.1 REQUIRED)

add_executable(own_controller main.cpp)
target_link_libraries(own_controller PRIVATE tokenrace::tokenrace)
