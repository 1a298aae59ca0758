//! What Help Center has beyond its plain resources.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Bound::Included;

use futures_util::{FutureExt, stream};
use serde_json::{Value, json};

use super::listing::Selection;
use super::paging::Listing;
use super::{
    Access, Answer, Body, Call, Operation, Outcome, Pages, Refusal, attachments, exports, located,
    ok, sideload, visibility,
};
use crate::clock::stamp;
use crate::records::{Invalid, Row};
use crate::resources::field::{number, text, unemulated};
use crate::resources::{Kind, Occasion, Role};
use crate::search::Phrase;

/// A label has no record, so it borrows an id from this range.
const FIRST_LABEL_ID: u64 = 200_000_000_001;

pub(super) fn operations() -> Vec<Operation> {
    let article =
        |route, id, summary: &str, handler| Kind::Article.route(route, id, summary, handler);
    let translation = |method, id, summary: &str, handler| {
        let route = format!("{method} help_center/articles/{{article_id}}/translations/{{locale}}");
        Kind::Translation.route(&route, id, summary, handler)
    };
    vec![
        article(
            "GET help_center/categories/{category_id}/articles",
            "ListArticlesByCategoryNoLocale",
            "List articles by category",
            in_category,
        )
        .localized(Some("ListArticlesByCategoryWithLocale"))
        .filtered()
        .lists_records(),
        article("GET help_center/articles/search", "ArticleSearch", "Search articles", search)
            .about("It needs one of `query`, `category`, `section` and `label_names`.")
            .query([text("query").example("password").about("Words of the title or the body.")])
            .query(
                ["category", "section", "label_names"]
                    .map(|name| text(name).about("Any of these, with commas between.")),
            )
            .query([text("locale")])
            .query(unemulated(
                "brand_id multibrand created_before created_after created_at updated_before \
                 updated_after updated_at",
            ))
            .lists("results", Pages::Offset),
        article(
            "GET help_center/articles/labels",
            "ListAllArticleLabels",
            "List article labels",
            labels,
        )
        .lists("labels", Pages::CursorOrOffset),
        article(
            "GET help_center/incremental/articles",
            "ListArticlesIncremental",
            "Export changed articles",
            incremental,
        )
        .about("Go on by `next_page` until it is null, and save `end_time`.")
        .role(Role::Agent)
        .access(Access::Scoped)
        .query([
            number("start_time").required().example(0).about("In Unix seconds."),
            number("per_page"),
        ])
        .sideloads()
        .lists("articles", Pages::ExportByTime),
        translation("GET", "ShowTranslation", "Show a translation", show_translation),
        translation("PUT", "UpdateTranslation", "Update a translation", update_translation)
            .about("This is how an article's title and body change.")
            .takes_record(Occasion::Update),
        Kind::ArticleAttachment
            .route(
                "POST help_center/articles/{article_id}/attachments",
                "CreateArticleAttachment",
                "Attach a file to an article",
                attach,
            )
            .body(Body::Multipart)
            .gives(201, Outcome::Record),
        Kind::ArticleAttachment
            .route(
                "GET /hc/article_attachments/{article_attachment_id}",
                "DownloadArticleAttachment",
                "Download an article's attachment",
                download,
            )
            .gives(200, Outcome::File),
    ]
}

fn in_category(call: &mut Call<'_>) -> Answer {
    let (id, records) = (call.record(Kind::Category)?.id, call.records());
    let is_inside = move |article: &Row| {
        records.follow(article, "section_id").is_some_and(|section| section["category_id"] == id)
    };
    Selection::asked(call)?.keep(is_inside).answer()
}

fn search(call: &mut Call<'_>) -> Answer {
    let query = call.query.get("query");
    let [categories, sections, labels] =
        ["category", "section", "label_names"].map(|name| call.query.list(name));
    if query.is_none() && categories.is_none() && sections.is_none() && labels.is_none() {
        return Err(Refusal::missing(
            "the query needs one of `query`, `category`, `section` and `label_names`".to_owned(),
        ));
    }
    let phrases: Vec<_> =
        query.unwrap_or_default().split_whitespace().map(Phrase::beginning).collect();
    let is_among = |ids: &Option<Vec<&str>>, id: &Value| {
        ids.as_ref().is_none_or(|ids| ids.contains(&&*id.to_string()))
    };
    let (records, locale) = (call.records(), call.query.get("locale"));

    let articles = records[Kind::Article].iter().filter(|article| {
        let category = records
            .follow(article, "section_id")
            .map_or(&Value::Null, |section| &section["category_id"]);
        visibility::allows(call, article)
            && is_among(&sections, &article["section_id"])
            && is_among(&categories, category)
            && labels.as_ref().is_none_or(|labels| {
                article.texts("label_names").any(|label| labels.contains(&label))
            })
    });
    let hits = articles.flat_map(|article| {
        let wanted = locale.unwrap_or(article.text("locale"));
        let texts = records[Kind::Translation].having("article_id", article.id);
        texts
            .filter(move |text| {
                !text.is("draft")
                    && (wanted == "*" || wanted.eq_ignore_ascii_case(text.text("locale")))
            })
            .filter(|text| {
                phrases.iter().all(|phrase| {
                    phrase.is_in(text.text("title")) || phrase.is_in(text.text("body"))
                })
            })
            .map(move |text| (text.id, (article, text)))
    });

    ok(&Listing::by_id(hits).by_offset(call)?.under("results", |(article, text)| {
        let mut shown = call.show(article);
        for name in ["title", "body", "locale"] {
            shown[name] = text[name].clone();
        }
        shown["name"] = text["title"].clone();
        shown["result_type"] = "article".into();
        shown
    }))
}

fn labels(call: &mut Call<'_>) -> Answer {
    let mut first_uses = BTreeMap::new();
    let articles =
        call.records()[Kind::Article].iter().filter(|article| visibility::allows(call, article));
    for article in articles {
        for name in article.texts("label_names") {
            let id = FIRST_LABEL_ID + first_uses.len() as u64;
            first_uses.entry(name).or_insert((id, article.created_at));
        }
    }
    let labels = first_uses.into_iter().map(|(name, (id, time))| (id, (id, name, stamp(time))));
    ok(&Listing::by_id(labels).page(call)?.under("labels", |(id, name, time)| {
        let url = call.url(format_args!("help_center/articles/labels/{id}"));
        json!({ "id": id, "url": url, "name": name, "created_at": time, "updated_at": time })
    }))
}

fn incremental(call: &mut Call<'_>) -> Answer {
    let start = exports::start_time(call)?;
    let changed = call.records()[Kind::Article].changed(Included((start, 0)));
    let visible =
        changed.filter(|article| !article.is_deleted && visibility::allows(call, article));
    let mut page =
        exports::by_time(call, start, visible.map(|article| (article.change.0, article)))?;

    // Unlike Support's exports, this one ends with a null link.
    let end = page.paging.as_object_mut().and_then(|paging| paging.shift_remove("end_of_stream"));
    if end == Some(true.into()) {
        page.paging["next_page"] = Value::Null;
    }
    ok(&sideload::add(call, "articles", page.under("articles", |article| call.show(article))))
}

fn translation<'a>(call: &'a Call<'_>) -> Result<&'a Row, Refusal> {
    visibility::text_of(call, call.record(Kind::Article)?).ok_or(Refusal::NotFound("translation"))
}

fn show_translation(call: &mut Call<'_>) -> Answer {
    ok(&call.enveloped(translation(call)?))
}

fn update_translation(call: &mut Call<'_>) -> Answer {
    let (id, sent) = (translation(call)?.id, call.envelope("translation")?);
    let translation = call.writer().update(Kind::Translation, id, sent, Occasion::Update)?;
    ok(&call.enveloped(&translation))
}

fn attach(call: &mut Call<'_>) -> Answer {
    let mut file = Row::new(Kind::ArticleAttachment, call.now)
        .with("article_id", call.record(Kind::Article)?.id);
    let mut bytes = None;
    for part in parts(call)
        .ok_or_else(|| Refusal::missing("the body must be `multipart/form-data`".to_owned()))?
    {
        match part.name.as_str() {
            "file" => {
                file = file
                    .with("file_name", part.file_name.unwrap_or(part.name))
                    .with("content_type", part.media_type);
                bytes = Some(part.bytes);
            }
            "inline" => file.set("inline", part.bytes == b"true"),
            "guide_media_id" => call.remarks.not_emulated(&part.name),
            other => call.remarks.unknown(other, other, ["file", "inline"].into_iter()),
        }
    }

    let bytes = bytes.ok_or_else(|| Invalid::blank("file"))?;
    attachments::check_size(&bytes)?;
    let file = call.writer().add_file(file, &bytes);
    located(201, "article_attachment", &call.enveloped(&file))
}

struct Part {
    name: String,
    file_name: Option<String>,
    media_type: Option<String>,
    bytes: Vec<u8>,
}

fn parts(call: &Call<'_>) -> Option<Vec<Part>> {
    let boundary = multer::parse_boundary(call.request.header("content-type")?).ok()?;
    let whole = stream::iter([Ok::<_, Infallible>(call.request.body.to_vec())]);
    let mut form = multer::Multipart::new(whole, boundary);
    let mut parts = Vec::new();
    // The whole body is here, so nothing has to wait.
    while let Some(part) = form.next_field().now_or_never()?.ok()? {
        parts.push(Part {
            name: part.name().unwrap_or_default().to_owned(),
            file_name: part.file_name().map(str::to_owned),
            media_type: part.content_type().map(ToString::to_string),
            bytes: part.bytes().now_or_never()?.ok()?.into(),
        });
    }
    Some(parts)
}

fn download(call: &mut Call<'_>) -> Answer {
    let file = call.record(Kind::ArticleAttachment)?;
    let article = call
        .records()
        .follow(file, "article_id")
        .filter(|article| visibility::allows(call, article));
    article.map(|_| attachments::content(call, file)).ok_or(Refusal::NotFound("article attachment"))
}
