//! Tests of the public interface, linked as one program. The vectors test the commands' answers.

mod profiles;
