//! Help Center and its community.

use serde_json::json;

use super::Verb::*;
use super::field::*;
use super::tickets::file_fields;
use super::{IdStyle, Kind, Paging, Resource, Role, Service, Test};

fn guide(noun: &'static str, singular: &'static str, plural: &'static str) -> Resource {
    let resource = Resource::new(noun, singular, plural).scope("hc");
    Resource { service: Service::HelpCenter, ..resource.roles(Role::EndUser, Role::Agent) }
}

/// What has a page of its own, in one brand's Help Center.
fn page(singular: &'static str, plural: &'static str) -> Resource {
    guide(singular, singular, plural).fields([
        text("html_url").derived(),
        number("position").or(0),
        text("locale").or("en-us").fixed(),
        text("source_locale").or_else("locale").derived(),
        flag("outdated").read_only(),
    ])
}

fn folder(singular: &'static str, plural: &'static str) -> Resource {
    page(singular, plural)
        .fields([text("name").required(), text("description").or("")])
        .unemulated("translations", "")
        .sorts(&[], &["position", "created_at", "updated_at"])
        .examples(json!({ "name": "Billing" }), json!({ "position": 2 }))
}

pub(super) fn category() -> Resource {
    folder("category", "categories")
        .about("The top level of Help Center.")
        .at("help_center/categories")
        .fields([id("brand_id", Kind::Brand).or(Kind::Brand.first_id()).read_only().hidden()])
        .serves([
            List.named("ListCategoriesNoLocale").localized("ListCategories"),
            Create.named("CreateCategoryNoLocale").localized("CreateCategory"),
            Show.named("ShowCategoryNoLocale").localized("ShowCategory"),
            Update.named("UpdateCategoryNoLocale").localized("UpdateCategory"),
            Delete.named("DeleteCategoryNoLocale").localized("DeleteCategory"),
        ])
}

pub(super) fn section() -> Resource {
    let in_category = "help_center/categories/{category_id}/sections";
    folder("section", "sections")
        .about("Folders of articles.")
        .at("help_center/sections")
        .fields([
            owner("category_id", Kind::Category),
            id("parent_section_id", Kind::Section),
            text("sorting").or("manual"),
            text("theme_template").or("section_page"),
        ])
        .serves([
            List.named("ListSectionsNoLocale").localized("ListSections"),
            List.named("ListSectionsByCategory")
                .at(in_category)
                .localized("ListSectionsByCategoryWithLocale"),
            Create.named("CreateSectionByCategory").at(in_category).localized("CreateSection"),
            Show.named("ShowSectionNoLocale").localized("ShowSection"),
            Update.named("UpdateSectionNoLocale").localized("UpdateSection"),
            Delete.named("DeleteSectionNoLocale").localized("DeleteSection"),
        ])
}

pub(super) fn article() -> Resource {
    let in_section = "help_center/sections/{section_id}/articles";
    let translated = "After creation it changes through the article's translation.";
    page("article", "articles")
        .about("Help Center's pages. A delete archives one.")
        .at("help_center/articles")
        .fields([
            text("title").required().fixed().about(translated),
            text("name").or_else("title").derived(),
            text("body").or("").fixed().about(translated),
            flag("draft").fixed().about(translated),
            owner("section_id", Kind::Section),
            id("author_id", Kind::User).indexed(),
            id("permission_group_id", Kind::PermissionGroup).or(Kind::PermissionGroup.first_id()),
            id("user_segment_id", Kind::UserSegment).about("Who may read it. Null is everyone."),
            list("user_segment_ids", Shape::Id(Kind::UserSegment)),
            list("label_names", Shape::Text).indexed(),
            list("content_tag_ids", Shape::Text),
            list("outdated_locales", Shape::Text).read_only(),
            time("edited_at").read_only(),
        ])
        .each("promoted comments_disabled", flag)
        .each("vote_sum vote_count", |name| number(name).derived())
        .unemulated("translations", "")
        .filter("label_names", "label_names", Test::HasAll)
        .sorts(&[], &["position", "title", "created_at", "updated_at", "edited_at"])
        .serves([
            List.named("ListArticlesNoLocale").localized("ListArticles"),
            List.named("ListArticlesBySectionNoLocale")
                .at(in_section)
                .localized("ListArticlesBySectionWithLocale"),
            List.named("ListArticlesByUser").at("help_center/users/{author_id}/articles"),
            Create.named("CreateArticleBySection").at(in_section).localized("CreateArticle"),
            Show.named("ShowArticleNoLocale").localized("ShowArticle"),
            Update.named("UpdateArticleNoLocale").localized("UpdateArticle"),
            Delete.named("ArchiveArticleNoLocale").localized("ArchiveArticle"),
        ])
        .examples(
            json!({ "title": "Get a refund", "body": "<p>Write to us.</p>", "locale": "en-us" }),
            json!({ "promoted": true }),
        )
}

pub(super) fn translation() -> Resource {
    guide("translation", "translation", "translations")
        .about("An article's title and body in one language.")
        .at("help_center/articles/{article_id}/translations")
        .roles(Role::Agent, Role::Agent)
        .fields([
            owner("article_id", Kind::Article).read_only().hidden(),
            number("source_id").or_else("article_id").derived(),
            text("source_type").or("Article").derived(),
            text("html_url").derived(),
            text("locale").required().fixed(),
            text("title").required(),
            text("body").or(""),
        ])
        .each("draft outdated hidden", flag)
        .unemulated("", "locales")
        .filter_by("draft")
        .filter_by("outdated")
        .serves([List.named("ListTranslations"), Create.named("CreateTranslation")])
        .examples(
            json!({ "locale": "de", "title": "Passwort vergessen", "body": "<p>So geht es.</p>" }),
            json!({ "body": "<p>Choose Forgot password.</p>" }),
        )
}

pub(super) fn article_attachment() -> Resource {
    guide("article attachment", "article_attachment", "article_attachments")
        .about("Files on an article.")
        .at("help_center/articles/{article_id}/attachments")
        .fields([owner("article_id", Kind::Article)])
        .fields(file_fields())
        .serves([
            List.named("ListArticleAttachments").localized("ListArticleAttachmentsWithLocale"),
            Show.named("ShowArticleAttachment"),
        ])
}

fn comment(noun: &'static str) -> Resource {
    guide(noun, "comment", "comments")
        .about("What readers wrote below it.")
        .fields([text("body").required(), id("author_id", Kind::User), text("html_url").derived()])
        .each("vote_sum vote_count", |name| number(name).derived())
}

pub(super) fn article_comment() -> Resource {
    comment("article comment")
        .at("help_center/articles/{article_id}/comments")
        .section("article_comments")
        .fields([
            owner("article_id", Kind::Article).read_only().hidden(),
            number("source_id").or_else("article_id").derived(),
            text("source_type").or("Article").derived(),
            text("locale").or("en-us"),
        ])
        .serves([List.named("ListArticleCommentsNoLocale").localized("ListArticleComments")])
}

fn vote(noun: &'static str, item: Field, item_type: &str) -> Resource {
    guide(noun, "vote", "votes").about("Whether readers found it helpful: 1 or -1.").fields([
        number("item_id").or_else(item.name).derived(),
        item.read_only().hidden(),
        text("item_type").or(item_type).derived(),
        id("user_id", Kind::User).required(),
        number("value").or(1),
    ])
}

pub(super) fn article_vote() -> Resource {
    vote("article vote", owner("article_id", Kind::Article), "Article")
        .at("help_center/articles/{article_id}/votes")
        .section("article_votes")
        .serves([List.named("ListArticleVotesNoLocale").localized("ListArticleVotesWithLocale")])
}

pub(super) fn article_comment_vote() -> Resource {
    vote("article comment vote", owner("comment_id", Kind::ArticleComment), "Comment")
        .at("help_center/articles/{article_id}/comments/{comment_id}/votes")
        .section("article_comment_votes")
        .serves([List
            .named("ListArticleCommentVotesNoLocale")
            .localized("ListArticleCommentVotesWithLocale")])
}

pub(super) fn topic() -> Resource {
    guide("topic", "topic", "topics")
        .about("Folders of the community's posts.")
        .at("community/topics")
        .fields([
            text("name").required(),
            text("html_url").derived(),
            text("description").or(""),
            number("position").or(0),
            number("follower_count").or(0).read_only(),
            choice("manageable_by", &["staff", "managers"]).or("managers"),
            id("user_segment_id", Kind::UserSegment),
        ])
        .serves_all(["ListTopics", "CreateTopic", "ShowTopic", "UpdateTopic", "DeleteTopic"])
        .examples(json!({ "name": "Ideas" }), json!({ "description": "Tell us." }))
}

pub(super) fn post() -> Resource {
    guide("post", "post", "posts")
        .about("What people wrote in the community.")
        .at("community/posts")
        .fields([
            text("title").required(),
            text("details").or(""),
            text("html_url").derived(),
            owner("topic_id", Kind::Topic),
            id("author_id", Kind::User),
            text("status").or("none"),
            number("follower_count").or(0),
        ])
        .each("pinned featured closed", flag)
        .each("vote_sum vote_count comment_count", |name| number(name).derived())
        .unemulated("", "filter_by")
        .sorts(&[], &["created_at", "updated_at"])
        .serves([List.named("ListPosts"), Show.named("ShowPost")])
}

pub(super) fn post_comment() -> Resource {
    comment("post comment")
        .at("community/posts/{post_id}/comments")
        .section("post_comments")
        .fields([owner("post_id", Kind::Post), flag("official")])
        .serves([List.named("ListPostComments")])
}

pub(super) fn post_vote() -> Resource {
    vote("post vote", owner("post_id", Kind::Post), "Post")
        .at("community/posts/{post_id}/votes")
        .section("post_votes")
        .serves([List.named("ListPostVotes")])
}

pub(super) fn post_comment_vote() -> Resource {
    vote("post comment vote", owner("comment_id", Kind::PostComment), "PostComment")
        .at("community/posts/{post_id}/comments/{comment_id}/votes")
        .section("post_comment_votes")
        .serves([List.named("ListPostCommentVotes")])
}

pub(super) fn user_segment() -> Resource {
    guide("user segment", "user_segment", "user_segments")
        .about("Who may read an article. The mock goes by `user_type` alone.")
        .at("help_center/user_segments")
        .roles(Role::Agent, Role::Admin)
        .fields([
            text("name").required(),
            choice("user_type", &["signed_in_users", "staff"]).required(),
            flag("built_in"),
        ])
        .each("group_ids organization_ids added_user_ids", |name| list(name, Shape::Number))
        .each("tags or_tags", words)
        .filter_by("built_in")
        .serves([List.named("ListUserSegments"), Show.named("ShowUserSegment")])
}

pub(super) fn permission_group() -> Resource {
    guide("permission group", "permission_group", "permission_groups")
        .about("Who may edit and publish articles. The mock does not enforce them.")
        .at("guide/permission_groups")
        .roles(Role::Agent, Role::Admin)
        .fields([text("name").required(), flag("built_in")])
        .each("edit publish", |name| list(name, Shape::Number))
        .serves([List.named("ListPermissionGroups"), Show.named("ShowPermissionGroup")])
}

pub(super) fn content_tag() -> Resource {
    guide("content tag", "content_tag", "records")
        .about("Tags that readers see on articles and posts.")
        .at("guide/content_tags")
        .section("content_tags")
        .text_ids(IdStyle::Ulid)
        .roles(Role::Agent, Role::Agent)
        .fields([text("name").required().unique()])
        .filter("filter[name_prefix]", "name", Test::StartsWith)
        .paging(Paging::Cursor)
        .sorts(&["id", "name"], &[])
        .serves_all([
            "ListContentTags",
            "CreateContentTag",
            "ShowContentTag",
            "UpdateContentTag",
            "DeleteContentTag",
        ])
        .examples(json!({ "name": "refunds" }), json!({ "name": "sign-in" }))
}
