//! A scene on screen: it moves from step to step, and can be panned, zoomed and picked from.

use super::camera::{Camera, DETAILED, READABLE, Size};
use super::geometry::Area;
use super::motion::Motion;
use super::overview::Overview;
use super::{Gesture, Source, draw, gestures_for};
use crate::widgets::{Icon, icon_button, words};
use daigo_protocol::text;
use daigo_protocol::view::{Content, Fit, Key, Point, Scene, Shape, Tone};
use gloo::events::{EventListener, EventListenerOptions};
use gloo::render::{AnimationFrame, request_animation_frame};
use gloo::utils::window;
use rustc_hash::FxHashSet;
use std::cell::{OnceCell, RefCell};
use wasm_bindgen::prelude::*;
use web_sys::{Element, ResizeObserver};
use yew::prelude::*;

/// With more nodes than this in sight, only the overview is drawn.
const MOST_IN_DETAIL: usize = 700;
/// A pointer that moves less than this is clicking.
const CLICK_PIXELS: f32 = 4.0;
const MINIMAP: Size = (168.0, 96.0);

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub selected: Option<Key>,
    pub move_ms: f32,
    pub large: bool,
    pub on_gesture: Callback<Gesture>,
}

impl Props {
    fn scene(&self) -> &Scene {
        match self.source.content() {
            Content::Scene(scene) => scene,
            Content::Tables(_) => unreachable!("tables have a component of their own"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Steering {
    Follow,
    Whole,
    ByHand,
}

pub enum Message {
    Resized,
    Tick(f64),
    Steer(Steering),
    Zoom { factor: f32, x: f32, y: f32 },
    Down(PointerEvent),
    Move(PointerEvent),
    Up,
    Cancel,
    Map(PointerEvent),
}

/// Kept alive for as long as the scene is on screen.
type Watchers = (ResizeObserver, Closure<dyn Fn()>, EventListener);

struct Drag {
    last: (f32, f32),
    moved: bool,
    on: Option<Key>,
}

pub struct SceneView {
    host: NodeRef,
    size: Size,
    bounds: Area,
    motion: Motion,
    /// Where the camera moves from and to.
    cameras: Option<(Camera, Camera)>,
    steering: Steering,
    /// How far the movement has got, from 0 to 1.
    fraction: f32,
    started: Option<f64>,
    next_frame: Option<AnimationFrame>,
    overview: RefCell<Option<Overview>>,
    minimap: OnceCell<Overview>,
    drag: Option<Drag>,
    watchers: Option<Watchers>,
}

impl Component for SceneView {
    type Message = Message;
    type Properties = Props;

    fn create(context: &Context<Self>) -> Self {
        let scene = context.props().scene();
        Self {
            host: NodeRef::default(),
            size: (0.0, 0.0),
            bounds: Area::of_scene(scene),
            motion: Motion::still(scene),
            cameras: None,
            steering: Steering::Follow,
            fraction: 1.0,
            started: None,
            next_frame: None,
            overview: RefCell::default(),
            minimap: OnceCell::new(),
            drag: None,
            watchers: None,
        }
    }

    fn changed(&mut self, context: &Context<Self>, old: &Props) -> bool {
        if old.large != context.props().large {
            context.link().send_message(Message::Resized);
        }
        if old.source != context.props().source {
            let scene = context.props().scene();
            self.motion = self.motion.redirected(self.fraction, old.scene(), scene);
            self.bounds = Area::of_scene(scene);
            (self.overview, self.minimap) = Default::default();
            self.aim(context);
            self.set_off(context);
        }
        true
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Resized => {
                let pixels = |host: Element| {
                    [host.client_width(), host.client_height()]
                        .map(|length| length as f32 / magnification(context))
                        .into()
                };
                self.size = self.host.cast::<Element>().map_or(self.size, pixels);
                self.aim(context);
                self.cameras = self.cameras.map(|(_, to)| (to, to));
            }
            Message::Tick(now) => {
                let time = ((now - *self.started.get_or_insert(now - 16.0)) as f32 / context.props().move_ms)
                    .min(1.0);
                self.fraction = time * time * (3.0 - 2.0 * time);
                self.next_frame = (time < 1.0).then(|| next_frame(context));
            }
            Message::Steer(steering) => {
                (self.steering, self.motion) = (steering, Motion::still(context.props().scene()));
                self.aim(context);
                self.set_off(context);
            }
            Message::Zoom { factor, x, y } => self.by_hand(context, |camera| {
                camera.zoomed(factor, x / magnification(context), y / magnification(context))
            }),
            Message::Down(event) => {
                let node = event
                    .target_dyn_into::<Element>()
                    .and_then(|target| target.closest("[data-key]").ok()?);
                let on = node.and_then(|node| node.get_attribute("data-key")?.parse().ok()).map(Key);
                self.drag = (event.button() == 0).then(|| Drag { last: position(&event), moved: false, on });
                return false;
            }
            Message::Move(event) => return self.dragged(context, &event),
            Message::Up => {
                self.drag
                    .take()
                    .filter(|drag| !drag.moved)
                    .into_iter()
                    .for_each(|drag| click(context.props(), drag.on));
                return false;
            }
            Message::Cancel => self.drag = None,
            Message::Map(event) => {
                let map =
                    event.target_dyn_into::<Element>().and_then(|target| target.closest(".minimap").ok()?);
                let Some(frame) =
                    map.filter(|_| event.buttons() == 1).map(|map| map.get_bounding_client_rect())
                else {
                    return false;
                };
                let (x, y) = position(&event);
                let (corner, Area { width, height, .. }) = (self.bounds.corners()[0], self.bounds);
                let centre = Point::new(
                    corner.x + (x - frame.x() as f32) / MINIMAP.0 * width,
                    corner.y + (y - frame.y() as f32) / MINIMAP.1 * height,
                );
                self.by_hand(context, |camera| camera.centred(centre));
            }
        }
        true
    }

    fn rendered(&mut self, context: &Context<Self>, first: bool) {
        let Some(host) = self.host.cast::<Element>().filter(|_| first) else { return };
        let resized = context.link().callback(|()| Message::Resized);
        let on_resize = Closure::<dyn Fn()>::new(move || resized.emit(()));
        let observer = ResizeObserver::new(on_resize.as_ref().unchecked_ref())
            .expect_throw("the browser has ResizeObserver");
        observer.observe(&host);
        // Yew's own wheel listeners are passive, and could not keep the page from scrolling.
        let (link, frame) = (context.link().clone(), host.clone());
        let on_wheel = EventListener::new_with_options(
            &host,
            "wheel",
            EventListenerOptions::enable_prevent_default(),
            move |event| {
                if frame.matches(".movable").unwrap_or(false) {
                    event.prevent_default();
                    let (event, frame) =
                        (event.unchecked_ref::<WheelEvent>(), frame.get_bounding_client_rect());
                    let (x, y) = position(event);
                    let factor = (-event.delta_y().clamp(-60.0, 60.0) as f32 / 300.0).exp();
                    link.send_message(Message::Zoom {
                        factor,
                        x: x - (frame.x() + frame.width() / 2.0) as f32,
                        y: y - (frame.y() + frame.height() / 2.0) as f32,
                    });
                }
            },
        );
        self.watchers = Some((observer, on_resize, on_wheel));
        context.link().send_message(Message::Resized);
    }

    fn destroy(&mut self, _: &Context<Self>) {
        self.watchers.iter().for_each(|(observer, ..)| observer.disconnect());
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (link, movable) = (context.link(), self.is_movable(context));
        let camera = self.camera();
        html! {
            <div class={classes!("scene", movable.then_some("movable"))} ref={&self.host}>
                if let Some(camera) = camera {
                    <svg class="drawing" viewBox={view_box(camera.visible(self.size))} preserveAspectRatio="none" role="img" aria-label={context.props().source.frame.view.caption.plain()}
                        onpointerdown={link.callback(Message::Down)} onpointermove={link.callback(Message::Move)}
                        onpointerup={link.callback(|_| Message::Up)} onpointercancel={link.callback(|_| Message::Cancel)}>
                        { self.contents(context.props(), camera) }
                    </svg>
                    if movable { { self.controls(context) } }
                }
            </div>
        }
    }
}

impl SceneView {
    fn camera(&self) -> Option<Camera> {
        self.cameras.map(|(from, to)| from.towards(to, self.fraction))
    }

    fn is_movable(&self, context: &Context<Self>) -> bool {
        context.props().scene().fit == Fit::Readable
            || (Camera::fitting(self.bounds, self.size).zoom < READABLE && self.size.1 > 2.0 * MINIMAP.1)
    }

    fn aim(&mut self, context: &Context<Self>) {
        let (scene, last) = (context.props().scene(), self.cameras.map(|(_, to)| to));
        let focus = scene.nodes.iter().find(|node| Some(node.key) == scene.focus).map(Area::of);
        let to = match (self.steering, last) {
            _ if self.size.0 < 1.0 || self.size.1 < 1.0 => return,
            (Steering::ByHand, Some(last)) => last,
            (Steering::Whole, _) => Camera::fitting(self.bounds, self.size),
            _ => Camera::following(last, scene.fit, self.bounds, focus, self.size),
        };
        let to = if scene.fit == Fit::Readable { to.keeping_height(self.bounds, self.size) } else { to };
        self.cameras = Some((self.camera().unwrap_or(to), to));
    }

    fn set_off(&mut self, context: &Context<Self>) {
        let calm = window()
            .match_media("(prefers-reduced-motion: reduce)")
            .ok()
            .flatten()
            .is_some_and(|query| query.matches());
        let moves = !calm && context.props().move_ms > 50.0;
        (self.fraction, self.started) = (if moves { 0.0 } else { 1.0 }, None);
        self.next_frame = moves.then(|| next_frame(context));
    }

    fn by_hand(&mut self, context: &Context<Self>, change: impl FnOnce(Camera) -> Camera) {
        if self.is_movable(context) {
            self.cameras = self.camera().map(change).map(|camera| (camera, camera));
            self.steering = Steering::ByHand;
        }
    }

    fn dragged(&mut self, context: &Context<Self>, event: &PointerEvent) -> bool {
        self.drag = self.drag.take().filter(|_| event.buttons() == 1);
        let Some(drag) = &mut self.drag else { return false };
        let now = position(event);
        let (x, y) = (now.0 - drag.last.0, now.1 - drag.last.1);
        if !drag.moved && x.hypot(y) < CLICK_PIXELS {
            return false;
        }
        (drag.last, drag.moved) = (now, true);
        self.by_hand(context, |camera| camera.panned(x / magnification(context), y / magnification(context)));
        true
    }

    fn overview(&self, scene: &Scene, sight: Area) -> Html {
        let mut kept = self.overview.borrow_mut();
        kept.take_if(|overview| !overview.serves(sight, self.size));
        kept.get_or_insert_with(|| Overview::new(scene, &self.motion, sight, self.size)).drawing.clone()
    }

    /// Only what is in sight is drawn.
    fn contents(&self, props: &Props, camera: Camera) -> Html {
        let (scene, sight) = (props.scene(), camera.visible(self.size).grown(40.0, 40.0));
        let scenes = [&self.motion.leaving, scene];
        let scenes = &scenes[usize::from(self.fraction >= 1.0)..];
        let pose = |key| self.motion.pose(key, self.fraction);
        let nodes = scenes.iter().flat_map(|scene| &scene.nodes);
        let most = if scene.fit == Fit::Readable { MOST_IN_DETAIL } else { usize::MAX - 1 };
        let nodes: Vec<_> = nodes
            .filter_map(|node| Some((node, pose(node.key).filter(|pose| sight.meets(pose.area))?)))
            .take(most + 1)
            .collect();
        if nodes.len() > most || (scene.fit == Fit::Readable && camera.zoom < DETAILED) {
            return self.overview(scene, camera.visible(self.size));
        }
        // Where edges run together, the lit one must lie on top.
        let edges = |lit: bool| {
            scenes.iter().flat_map(|scene| &scene.edges).filter(move |edge| (edge.tone == Tone::Lit) == lit)
        };
        let edges = edges(false).chain(edges(true)).filter_map(|edge| {
            let (from, to) = (pose(edge.from)?, pose(edge.to)?);
            sight.meets(Area::around([from.area.centre, to.area.centre])).then_some((edge, from, to))
        });
        let edges: Vec<_> = edges.take(4 * MOST_IN_DETAIL).collect();
        let labelled = edges.iter().filter(|(edge, ..)| !edge.label.is_empty());
        // A key drawn twice would confuse the page, so only its first node is.
        let mut drawn = FxHashSet::default();
        let mut layer = |regions: bool| -> Html {
            let wanted = nodes
                .iter()
                .filter(|(node, _)| (node.shape == Shape::Region) == regions && drawn.insert(node.key));
            wanted.map(|&(node, pose)| draw::node(node, pose, props.selected == Some(node.key))).collect()
        };
        html! {
            <>
                <g>{ layer(true) }</g>
                <g>{ for scene.lines.iter().map(draw::line) }</g>
                <g>{ for edges.iter().map(|&(edge, from, to)| draw::edge(edge, from, to)) }</g>
                <g>{ for labelled.map(|&(edge, from, to)| draw::edge_label(edge, from, to)) }</g>
                <g>{ layer(false) }</g>
            </>
        }
    }

    /// The frame has a layer of its own, so that moving it does not have the map painted again.
    fn minimap(&self, context: &Context<Self>, sight: Area) -> Html {
        let map = self
            .minimap
            .get_or_init(|| Overview::new(context.props().scene(), &self.motion, self.bounds, MINIMAP));
        let layer = |drawing: Html| html! { <svg viewBox={view_box(self.bounds)} preserveAspectRatio="none">{ drawing }</svg> };
        let [x, y, width, height] = extent(sight);
        let on_pointer = context.link().callback(Message::Map);
        html! {
            <div class="minimap" style={format!("width: {}px; height: {}px", MINIMAP.0, MINIMAP.1)}
                aria-hidden="true" onpointerdown={&on_pointer} onpointermove={on_pointer}>
                { layer(map.drawing.clone()) }
                { layer(html! { <rect {x} {y} {width} {height} /> }) }
            </div>
        }
    }

    fn controls(&self, context: &Context<Self>) -> Html {
        let link = context.link();
        let zoom = |factor| link.callback(move |_| Message::Zoom { factor, x: 0.0, y: 0.0 });
        let steer = |steering, name| {
            let onclick = link.callback(move |_| Message::Steer(steering));
            html! { <button class="small" aria-pressed={(self.steering == steering).to_string()} {onclick}>{ words(&name) }</button> }
        };
        let partial = self.cameras.is_some_and(|(_, to)| !to.visible(self.size).holds(self.bounds))
            && self.size.1 > 2.0 * MINIMAP.1;
        html! {
            <>
                if let Some(sight) = self.camera().filter(|_| partial).map(|camera| camera.visible(self.size)) {
                    { self.minimap(context, sight) }
                }
                <div class="camera">
                    { icon_button(Icon::Minus, &text!("Zoom out"), true, zoom(0.75)) }
                    { icon_button(Icon::Plus, &text!("Zoom in"), true, zoom(1.0 / 0.75)) }
                    { steer(Steering::Whole, text!("Fit")) }
                    { steer(Steering::Follow, text!("Follow")) }
                </div>
            </>
        }
    }
}

fn click(props: &Props, on: Option<Key>) {
    let node = props.scene().nodes.iter().find(|node| Some(node.key) == on);
    gestures_for(node).into_iter().for_each(|gesture| props.on_gesture.emit(gesture));
}

/// Large type is had by telling the camera that the screen is smaller.
fn magnification(context: &Context<SceneView>) -> f32 {
    if context.props().large { 1.3 } else { 1.0 }
}

fn next_frame(context: &Context<SceneView>) -> AnimationFrame {
    let link = context.link().clone();
    request_animation_frame(move |now| link.send_message(Message::Tick(now)))
}

fn position(event: &MouseEvent) -> (f32, f32) {
    (event.client_x() as f32, event.client_y() as f32)
}

fn extent(area: Area) -> [String; 4] {
    let corner = area.corners()[0];
    [corner.x, corner.y, area.width, area.height].map(draw::number)
}

fn view_box(area: Area) -> String {
    extent(area).join(" ")
}
