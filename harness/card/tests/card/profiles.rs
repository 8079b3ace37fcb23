use ruim_card::{Edition, Profile};

#[test]
fn built_in_profiles_survive_an_image() {
    let folder = tempfile::tempdir().unwrap();
    for edition in Edition::ALL {
        let profile = Profile::built_in(edition);
        profile.save(&folder.path().join("card.img")).unwrap();
        let loaded = Profile::load("card.img", folder.path()).unwrap();
        assert_eq!(loaded.differences(&profile), [""; 0]);
        assert!(loaded == profile);
    }
}
